// The grids of surfaces.py, and the way from degrees to their cells.

const ROWS = ["estimate", "lower", "upper"];

function bilinear(values, width, height, column, row) {
  const x = clamp(column, 0, width - 1.000001);
  const y = clamp(row, 0, height - 1.000001);
  const left = x | 0;
  const top = y | 0;
  const i = top * width + left;
  const upper = values[i] + (x - left) * (values[i + 1] - values[i]);
  const lower = values[i + width] + (x - left) * (values[i + width + 1] - values[i + width]);
  return upper + (y - top) * (lower - upper);
}

/** The area's projection, interpolated from a mesh. */
class Plane {
  static async unpack({ bounds, nodes, step }) {
    const [xs, ys] = await Promise.all(
      ["x", "y"].map((axis) => unpackGrid(`mesh/${axis}`, nodes, step, Float64Array)),
    );
    const [west, south, east, north] = bounds;
    return Object.assign(new Plane(), { west, south, east, north, nodes, xs, ys });
  }

  covers({ latitude, longitude }) {
    return (
      latitude >= this.south && latitude <= this.north && longitude >= this.west && longitude <= this.east
    );
  }

  project(latitude, longitude) {
    const column = ((longitude - this.west) / (this.east - this.west)) * (this.nodes - 1);
    const row = ((latitude - this.south) / (this.north - this.south)) * (this.nodes - 1);
    return [this.xs, this.ys].map((values) => bilinear(values, this.nodes, this.nodes, column, row));
  }

  /** A function that gives a nearby vertex in metres from a site. */
  around({ latitude, longitude }) {
    const step = 0.01;
    const slope = (up, across) => {
      const [to, from] = [1, -1].map((sign) => this.project(latitude + sign * up, longitude + sign * across));
      return [0, 1].map((axis) => (to[axis] - from[axis]) / (2 * step));
    };
    const [north, east] = [slope(step, 0), slope(0, step)];
    return ([y, x]) => [
      north[0] * (y - latitude) + east[0] * (x - longitude),
      north[1] * (y - latitude) + east[1] * (x - longitude),
    ];
  }
}

/** One hazard's grids. Values are interpolated on the scale on which they are stored, as the model does. */
class Grids {
  constructor(hazard, plane) {
    Object.assign(this, hazard.grid, { plane });
    const part = (name, step) => (step ? unpackGrid(`${hazard.name}/${name}`, this.width, step) : null);
    const rows = (period) => Promise.all(ROWS.map((name) => part(`${name}/${period}`, this.steps[name])));
    const add = (values, other) => {
      for (let i = 0; i < values.length; i++) values[i] += other[i];
    };
    this.altitude = memo(() => part("altitude", this.altitude_step));
    this.support = memo(() => part("support", hazard.tails?.step));
    this.target = memo(() => part("target_load", hazard.target && this.steps.estimate));
    this.levels = memo(async (period) => {
      const levels = await rows(period);
      for (const bound of levels.slice(1)) add(bound, levels[0]);
      if (period !== hazard.return_period)
        (await this.levels(hazard.return_period)).forEach((base, i) => add(levels[i], base));
      return levels;
    });
    this.spread = memo(async (period) => {
      const [estimate, lower, upper] = await this.levels(period);
      const share = (level, i) =>
        (this.value(upper[i]) - this.value(lower[i])) / Math.max(this.value(level), this.knee);
      return estimate.map((level, i) => 50 * share(level, i));
    });
  }

  value(stored) {
    return Math.max(Math.sinh(stored) * this.knee, 0);
  }

  stored(value) {
    return Math.asinh(value / this.knee);
  }

  /** The column and the row at a position, counted from the first cell's centre. */
  cell(latitude, longitude) {
    const [x, y] = this.plane.project(latitude, longitude);
    return [(x - this.west) / this.resolution_m - 0.5, (this.north - y) / this.resolution_m - 0.5];
  }

  sample(values, [column, row]) {
    return bilinear(values, this.width, this.height, column, row);
  }

  /** How far apart the four cells around a position are in value. */
  range(values, [column, row]) {
    const corners = [0, 1, 2, 3].map((n) =>
      this.sample(values, [Math.floor(column) + (n & 1), Math.floor(row) + (n >> 1)]),
    );
    return Math.max(...corners) - Math.min(...corners);
  }
}
