// The fitted model at a site and its altitude, from what model.py packs. It follows fields/model.py.

/** Solve a lower triangular system, or as many of its rows as there are values. */
function forward(factor, values) {
  const solution = Float64Array.from(values);
  for (let i = 0; i < solution.length; i++) {
    const row = factor[i];
    for (let j = 0; j < i; j++) solution[i] -= row[j] * solution[j];
    solution[i] /= row[i];
  }
  return solution;
}

function cholesky(size, entry) {
  const factor = [];
  for (let i = 0; i < size; i++) {
    const row = forward(
      factor,
      factor.map((_, j) => entry(i, j)),
    );
    factor.push(Float64Array.of(...row, Math.sqrt(entry(i, i) - dot(row, row))));
  }
  return factor;
}

const standardised = ({ low, high, centre, scale }, value) => (clamp(value, low, high) - centre) / scale;

/** Without the nugget. A point is x and y in km, and a standardised height. */
function covarianceOf(model, [x, y, height], [otherX, otherY, otherHeight]) {
  const correlation = (u) => (model.exponential ? Math.exp(-u) : 1 - (u / (1 + u)) ** 2);
  const [[a, b], [, c]] = model.metric;
  const [east, north] = [x - otherX, y - otherY];
  const km = Math.sqrt(a * east * east + 2 * b * east * north + c * north * north);
  const regional = Math.hypot(km / model.range_km, model.height_weight * (height - otherHeight));
  const rise = model.rise_sill * height * otherHeight * correlation(km / model.rise_range_km);
  return model.sill * correlation(regional) + rise;
}

/** Factor a patch's kriging system, and return a function that gives two means and the variance. */
const krigingSystem = memo(({ covariance, points, drift, precision, errors, scores, shared }) => {
  const factor = cholesky(
    points.length,
    (i, j) => covarianceOf(covariance, points[i], points[j]) + (i === j ? covariance.nugget + errors[i] : 0),
  );
  const [terms, columns] = [drift, [scores, shared]].map((rows) => rows.map((row) => forward(factor, row)));
  const information = cholesky(terms.length, (i, j) => dot(terms[i], terms[j]) + (i === j ? precision[i] : 0));
  const along = (vector) => terms.map((term) => dot(term, vector));
  const coefficients = columns.map((column) => forward(information, along(column)));
  return (point, siteDrift) => {
    const near = forward(
      factor,
      points.map((other) => covarianceOf(covariance, point, other)),
    );
    const unexplained = forward(
      information,
      along(near).map((value, i) => siteDrift[i] - value),
    );
    const prior = covarianceOf(covariance, point, point) + covariance.nugget;
    return [
      ...columns.map((column, i) => dot(near, column) + dot(unexplained, coefficients[i])),
      Math.max(prior - dot(near, near) + dot(unexplained, unexplained), 0),
    ];
  };
});

/** The estimate and its bounds by one patch. */
function kriged(patch, xy, covariates, z_90) {
  const drift = patch.scalings.map((scaling) => standardised(scaling, covariates[scaling.name]));
  const height = drift[patch.scalings.findIndex(({ name }) => name === "elevation")] ?? 0;
  const [mean, sharedError, spread] = krigingSystem(patch)([...xy, height], [1, ...drift]);
  const { factor, least, shared } = patch.calibration ?? { factor: 1, least: 0, shared: sharedError ** 2 };
  const reach = z_90 * Math.sqrt(Math.max(spread * factor, least) + shared);
  const { power, centre, scale } = patch.transform;
  return [mean, mean - reach, mean + reach]
    .map((score) => score * scale + centre)
    .map((plain) => (power ? Math.max(plain, 0) ** (1 / power) : Math.exp(plain)));
}

/** The rows of the growth field by one patch. */
function smoothed({ points, per_km, drift, scaling, limits }, [x, y], altitude) {
  const km = points.map(([east, north]) => Math.hypot(east - x, north - y));
  const terms = scaling ? [1, standardised(scaling, altitude)] : [1];
  return per_km.map((weights, row) => clamp(dot(weights, km) + dot(drift[row], terms), ...limits[row]));
}

/** The weighted mean of the rows that the patches around a place give. */
function blended(patches, xy, predict) {
  if (patches.length === 1) return predict(patches[0]);
  const weight = ({ box: [low, high], fade_km }) => {
    const km = Math.hypot(...xy.map((value, axis) => value - clamp(value, low[axis], high[axis])));
    const nearness = Math.max(1 - km / fade_km, 0);
    return nearness ** 2 * (3 - 2 * nearness);
  };
  const near = patches.filter(weight);
  const [weights, rows] = [near.map(weight), near.map(predict)];
  const total = weights.reduce((sum, value) => sum + value);
  return rows[0].map((_, i) => rows.reduce((sum, row, n) => sum + weights[n] * row[i], 0) / total);
}

/** Carry the estimate and its bounds from the map's period to another, which `growth.errors` must list. */
function carried({ growth, z_90 }, curve, known, from, to) {
  const between = growth.errors.filter(([period]) => period !== from && (period - from) * (period - to) <= 0);
  const steps = between.map(([period, error]) => {
    const level = curve.level(period);
    if (!known[0] || !level) return [level, 0, known[2]];
    const [below, above] = known.slice(1).map((bound) => {
      const reach = Math.log(bound / known[0]) ** 2;
      const least = reach * Math.min(error / growth.error, 1) ** 2;
      return Math.sqrt(Math.max(reach + z_90 ** 2 * (error ** 2 - growth.error ** 2), least));
    });
    return [level, level * Math.exp(-below), level * Math.exp(above)];
  });
  return known.map((value, i) => Math[to > from ? "max" : "min"](value, ...steps.map((step) => step[i])));
}

const unpackModel = memo(async ({ name, grid }) => {
  const model = await unpackJson(`${name}/model`);
  for (const [number, covariate] of model.covariates.entries())
    covariate.cells = await unpackGrid(`${name}/covariate/${number}`, grid.width, covariate.step, Float64Array);
  const { target } = model;
  if (target)
    model.fragility = (await unpackGrid(`${name}/fragility`, target.loads.length, target.step)).map(Math.exp);
  return model;
});

/** The estimate, its bounds and the target load. The grids have them wherever altitude plays no part. */
async function estimateAt(hazard, site, altitude, period) {
  const { grids } = hazard;
  const cell = grids.cell(site.latitude, site.longitude);
  const read = (values) => grids.value(grids.sample(values, cell));
  if (!hazard.has_model || altitude === null) {
    const levels = (await grids.levels(period)).map(read);
    return { levels, targetLoad: hazard.target && read(await grids.target()) };
  }
  const model = await unpackModel(hazard);
  const xy = grids.plane.project(site.latitude, site.longitude).map((metres) => metres / 1000);
  const covariates = Object.fromEntries([
    ["elevation", altitude],
    ...model.covariates.map(({ name, cells }) => [name, grids.sample(cells, cell)]),
  ]);
  const levels = model.field
    ? blended(model.field, xy, (patch) => kriged(patch, xy, covariates, model.z_90))
    : (await grids.levels(hazard.return_period)).map(read);
  if (!model.growth) return { levels };
  const rows = blended(model.growth.patches, xy, (patch) => smoothed(patch, xy, altitude));
  const curve = curveThrough(model.growth.family, rows, levels[0], hazard.return_period);
  return {
    levels: carried(model, curve, levels, hazard.return_period, period),
    targetLoad: model.target && targetedLoad(model.target, model.fragility, curve),
  };
}
