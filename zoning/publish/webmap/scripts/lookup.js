// The answer for a site. It follows atlas/lookup.py.

/** The subregion of a site: the higher one on a border, and the nearest just outside the area. */
function locate(atlas, hazard, site) {
  if (!atlas.plane.covers(site)) return undefined;
  const holding = hazard.subregions.findLast((region) => holds(unpackPaths(region.rings), site));
  if (holding) return holding;
  const offset = atlas.plane.around(site);
  const distances = hazard.subregions.map((region) => distanceTo(unpackPaths(region.rings), offset));
  const least = Math.min(...distances, 1000 * atlas.tolerance_km);
  return hazard.subregions.findLast((_, index) => distances[index] <= least + 1e-6);
}

/** The decision that gave a site its subregion's zone, if one did. */
function decisionAt(atlas, hazard, subregion, site) {
  const offshore = !holds(unpackPaths(subregion.rings), site);
  const reaches = (rings) =>
    offshore ? distanceTo(rings, atlas.plane.around(site)) <= 1000 * atlas.tolerance_km : holds(rings, site);
  return hazard.decisions.findLast(({ zone, rings }) => zone === subregion.zone && reaches(unpackPaths(rings)));
}

const OPERATIONS = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "^": (a, b) => a ** b,
  negative: (a) => -a,
  max: Math.max,
  min: Math.min,
  exp: Math.exp,
  ln: Math.log,
  sqrt: Math.sqrt,
};

/** The value of a formula that rules/formulas.py has parsed. */
function evaluate(tree, altitude) {
  if (!Array.isArray(tree)) return tree === "A" ? altitude : tree;
  return OPERATIONS[tree[0]](...tree.slice(1).map((argument) => evaluate(argument, altitude)));
}

const climateGrid = memo(({ name, climate: { grid, step } }) =>
  unpackGrid(`${name}/climate`, grid.width, step, Float64Array),
);

/** The climate factor at a site, or null if the map has none. */
async function climateFactor(atlas, hazard, site) {
  if (!hazard.climate?.grid) return hazard.climate?.factor ?? null;
  const { west, north, resolution_m, width, height } = hazard.climate.grid;
  const [x, y] = atlas.plane.project(site.latitude, site.longitude);
  const cell = [(x - west) / resolution_m - 0.5, (north - y) / resolution_m - 0.5];
  return Number(bilinear(await climateGrid(hazard), width, height, ...cell).toFixed(9));
}

/** The zone value with local values, the altitude law, the return-period rule and the climate factor. */
function prescribe(atlas, hazard, subregion, site, altitude, period, climate) {
  const none = (code, parameters) => ({ value: null, lacking: message(code, parameters) });
  if (subregion.value === null) return none("query.site_study");
  if (altitude !== null && altitude > (hazard.max_altitude_m ?? Infinity))
    return none("query.above_max_altitude", { altitude_m: hazard.max_altitude_m });
  const rank = ({ formula }, value) => (formula ? evaluate(formula.tree, altitude ?? NaN) : value);
  const local = hazard.local_values
    .filter(
      (local) =>
        rank(local, local.base_value) > rank(subregion, subregion.value) &&
        arc(local, site) * atlas.earth_radius_km <= local.radius_km,
    )
    .sort((one, other) => rank(other, other.base_value) - rank(one, one.base_value))[0];
  const base = local?.base_value ?? subregion.value;
  const { formula } = local ?? subregion;
  const holding = hazard.laws.find(({ within }) => !within || holds(unpackPaths(within), site));
  const law = holding?.slope || holding?.scale_m ? holding : undefined;
  const height = law ? Math.max((altitude ?? NaN) - law.base_m, 0) : 0;
  const factor = subregion.factors[period];
  if (altitude === null && (formula ? formula.uses_altitude : law)) return none("query.needs_altitude");
  const characteristic = formula
    ? evaluate(formula.tree, altitude)
    : base * (1 + (height / (law?.scale_m || Infinity)) ** 2) + (law?.slope ?? 0) * height;
  if (!(characteristic >= 0 && characteristic < Infinity)) return none("query.beyond_formula");
  if (factor === undefined) return { value: null };
  const rule = subregion.accidental;
  const exceptional = rule && (rule.factor ? rule.factor * characteristic : evaluate(rule.tree, altitude ?? NaN));
  const accidental = exceptional > 0 ? exceptional * Math.max(climate ?? 1, 1) : null;
  const value = characteristic * factor * (climate ?? 1);
  return { value, characteristic, climate, accidental, base, local, law, formula, factor };
}

function nearestStation(atlas, hazard, site) {
  const [x, y] = atlas.plane.project(site.latitude, site.longitude);
  const km = (station) => Math.hypot(station.x - x, station.y - y) / 1000;
  const station = rowsOf(hazard.stations).reduce((best, other) => (km(other) < km(best) ? other : best));
  return { station, km: km(station) };
}

/** What the code in force prescribes, where the atlas has it beside its own map, and why it may not. */
function officialAt(atlas, { official }, site, altitude, period) {
  if (!official) return undefined;
  const subregion = locate(atlas, official, site);
  if (!subregion) return { value: null, reason: message("query.outside_official") };
  if (!(period in subregion.factors))
    return { subregion, value: null, reason: message("query.official_period", { return_period: period }) };
  const { value, lacking } = prescribe(atlas, official, subregion, site, altitude, period);
  return { subregion, value, reason: lacking && message("query.of_official", { message: lacking.text }) };
}

/** Whether one of the stations nearest to a site was not reduced to terrain II. */
function nearUncorrected(atlas, { exposure, stations }, site) {
  if (!exposure?.uncorrected.length) return false;
  const [x, y] = atlas.plane.project(site.latitude, site.longitude);
  return stations.x
    .map((east, index) => ({ index, distance: Math.hypot(east - x, stations.y[index] - y) }))
    .sort((one, other) => one.distance - other.distance)
    .slice(0, exposure.nearby)
    .some(({ index }) => exposure.uncorrected.includes(index));
}

/** One hazard at a site, or undefined outside the area. `given` is the site's altitude, or null. */
async function lookUp(atlas, hazard, site, given, period) {
  const subregion = locate(atlas, hazard, site);
  if (!subregion) return undefined;
  const { grids } = hazard;
  const cell = grids.cell(site.latitude, site.longitude);
  const [heights, supports] = await Promise.all([grids.altitude(), grids.support()]);
  const ground = heights && grids.sample(heights, cell);
  const altitude = given ?? ground;
  const { levels = [], targetLoad } = hazard.source ? {} : await estimateAt(hazard, site, altitude, period);
  const [estimate, lower, upper] = levels;
  const climate = await climateFactor(atlas, hazard, site);
  const prescribed = prescribe(atlas, hazard, subregion, site, altitude, period, climate);
  const official = officialAt(atlas, hazard, site, altitude, period);
  const byFormula = [subregion, official?.subregion].some((region) => region?.formula?.uses_altitude);
  const nearest = hazard.source ? undefined : nearestStation(atlas, hazard, site);
  const [low, high] = hazard.altitude_limits ?? [-Infinity, Infinity];
  const below =
    !hazard.source &&
    prescribed.value !== null &&
    prescribed.value / (climate ?? 1) < estimate * (1 - grids.steps.estimate);
  const decision = below && decisionAt(atlas, hazard, subregion, site);
  const warnings = [
    prescribed.lacking,
    below && message(climate ? "query.below_estimate_before_climate" : "query.below_estimate"),
    decision && message("query.decided", decision),
    nearest?.km > hazard.far_km && message("query.far_from_stations", { distance_km: hazard.far_km }),
    altitude !== null &&
      (altitude < low || altitude > high) &&
      message("query.outside_altitudes", { low_m: low, high_m: high }),
    given === null &&
      heights &&
      (hazard.follows_altitude || byFormula) &&
      grids.range(heights, cell) > hazard.steep_m &&
      message("query.steep_ground"),
    nearUncorrected(atlas, hazard, site) && message("query.uncorrected_nearby"),
    hazard.record_years &&
      period > atlas.beyond_records * hazard.record_years &&
      message("query.beyond_records", { return_period: period, years: hazard.record_years }),
    ...subregion.cautions,
    climate && climate < 1 && message("query.climate_lowers"),
    altitude === null &&
      prescribed.value !== null &&
      hazard.max_altitude_m &&
      message("query.up_to_altitude", { altitude_m: hazard.max_altitude_m }),
    official?.reason,
  ].filter(Boolean);
  const supported = supports && grids.sample(supports, cell) >= hazard.tails.enough;
  return {
    hazard,
    period,
    subregion,
    estimate,
    lower,
    upper,
    ground,
    altitude,
    prescribed,
    official,
    nearest,
    supported,
    targetLoad,
    warnings,
  };
}
