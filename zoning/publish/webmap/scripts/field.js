// Paints a grid in classes of colour. Every pixel is looked up in the grid, so the warp is right at any zoom.

const STRIDE = 16;

/** The grid's value at each pixel. The projection is smooth, so it is worked out at every few only. */
function sampleFrame(grids, values, frame, left, top, width, height) {
  const samples = new Float32Array(width * height);
  const longitudes = Array.from(
    { length: Math.ceil(width / STRIDE) + 1 },
    (_, i) => frame.degrees(left + i * STRIDE + 0.5, 0).lng,
  );
  for (let y = 0; y < height; y++) {
    const { lat } = frame.degrees(0, top + y + 0.5);
    const cells = longitudes.map((longitude) => grids.cell(lat, longitude));
    for (let x = 0; x < width; x++) {
      const from = cells[(x / STRIDE) | 0];
      const to = cells[((x / STRIDE) | 0) + 1];
      const share = (x % STRIDE) / STRIDE;
      const column = from[0] + share * (to[0] - from[0]);
      const row = from[1] + share * (to[1] - from[1]);
      samples[y * width + x] = bilinear(values, grids.width, grids.height, column, row);
    }
  }
  return samples;
}

/** An image of classes. A pixel that a limit runs through mixes the colours of its two sides. */
function classImage(samples, width, limits, colours) {
  const image = new ImageData(width, samples.length / width);
  const { data } = image;
  for (let i = 0, near = 0; i < samples.length; i++) {
    const value = samples[i];
    while (near > 0 && value < (limits[near - 1] + limits[near]) / 2) near--;
    while (near < limits.length - 1 && value > (limits[near] + limits[near + 1]) / 2) near++;
    const across = samples[i % width ? i - 1 : i] - value;
    const down = samples[i < width ? i : i - width] - value;
    const share = clamp(0.5 + (value - limits[near]) / (Math.abs(across) + Math.abs(down) + 1e-9), 0, 1);
    const below = colours[near];
    const above = colours[near + 1];
    for (let channel = 0; channel < 3; channel++)
      data[4 * i + channel] = below[channel] + share * (above[channel] - below[channel]);
    data[4 * i + 3] = 255;
  }
  return image;
}

const worldRings = memo((packed) =>
  unpackPaths(packed).map((ring) => ring.map((point) => worldPoint(...point))),
);

function fieldPainter(atlas, grids, values, limits, colours) {
  return (context, frame) => {
    const [west, south, east, north] = atlas.backdrop.area_bounds;
    const [left, top] = frame.pixel(worldPoint(north, west)).map((pixel) => Math.max(Math.floor(pixel), 0));
    const [right, bottom] = frame.pixel(worldPoint(south, east)).map(Math.ceil);
    const [width, height] = [Math.min(right, frame.width) - left, Math.min(bottom, frame.height) - top];
    if (width <= 0 || height <= 0) return;
    const picture = html("canvas", { width, height });
    const samples = sampleFrame(grids, values, frame, left, top, width, height);
    picture.getContext("2d").putImageData(classImage(samples, width, limits, colours), 0, 0);
    for (const ring of worldRings(atlas.backdrop.outline)) {
      ring.forEach((point, i) => context[i ? "lineTo" : "moveTo"](...frame.pixel(point)));
    }
    context.clip("evenodd");
    context.drawImage(picture, left, top);
  };
}

/** The painter of the state's layer, or null if that is drawn from polygons. */
async function painterFor(atlas, { hazard: { grids, target }, layer, period }) {
  if (layer === "field") {
    const limits = grids.estimate.limits.map((limit) => grids.stored(limit));
    return fieldPainter(atlas, grids, (await grids.levels(period))[0], limits, grids.estimate.colours);
  }
  if (layer === "target") {
    const { limits, colours } = target.classes;
    const stored = limits.map((limit) => grids.stored(limit));
    return fieldPainter(atlas, grids, await grids.target(), stored, colours);
  }
  if (layer !== "uncertainty") return null;
  return fieldPainter(
    atlas,
    grids,
    await grids.spread(period),
    grids.uncertainty.limits,
    grids.uncertainty.colours,
  );
}
