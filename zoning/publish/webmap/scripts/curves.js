// Return-level curves and the reliability-targeted load. It follows extremes/curves.py and reliability.py.

const dot = (one, other) => one.reduce((sum, value, i) => sum + value * other[i], 0);

/** The standard normal distribution function, accurate far into the lower tail. */
function normal(score) {
  if (score > 0) return 1 - normal(-score);
  const density = Math.exp(-(score ** 2) / 2) / Math.sqrt(2 * Math.PI);
  if (density === 0) return 0;
  let rest = 0;
  if (score < -3) {
    for (let n = 40; n > 0; n--) rest = n / (rest - score);
    return density / (rest - score);
  }
  for (let n = 40; n > 0; n--) rest = ((1 + rest) * score ** 2) / (2 * n + 1);
  return 0.5 + density * score * (1 + rest);
}

function normalScore(probability) {
  let score = 0;
  for (let step = 8; step > 1e-11; step /= 2) score += normal(score) < probability ? step : -step;
  return score;
}

/** By Stirling's series, which is exact enough from 20 on. */
function logGamma(x) {
  if (x < 20) return logGamma(x + 1) - Math.log(x);
  const series = 1 / (12 * x) - 1 / (360 * x ** 3) + 1 / (1260 * x ** 5) - 1 / (1680 * x ** 7);
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + series;
}

/** Distributions with mean 1, by their L-CV and shape. */
const FAMILIES = {
  gev(lCv, shape) {
    const xi = Math.abs(shape) < 1e-6 ? 1e-6 : shape;
    const first = Math.expm1(logGamma(1 - xi)) / xi;
    const scale = (lCv * xi) / (Math.exp(logGamma(1 - xi)) * Math.expm1(xi * Math.LN2));
    return {
      quantile: (p) => 1 + scale * (Math.expm1(-xi * Math.log(-Math.log(p))) / xi - first),
      probability: (ratio) =>
        Math.exp(-Math.exp(-Math.log1p(Math.max(xi * (first + (ratio - 1) / scale), -1)) / xi)),
    };
  },
  lognormal(lCv) {
    const sigma = Math.SQRT2 * normalScore((1 + lCv) / 2);
    return {
      quantile: (p) => Math.exp(sigma * normalScore(p) - sigma ** 2 / 2),
      probability: (ratio) => normal(Math.log(ratio) / sigma + sigma / 2),
    };
  },
};

/** The curve that has the growth field's rows, and passes through an estimate at its return period. */
function curveThrough(family, [logLCv, shape, , zeroShare], estimate, returnPeriod) {
  const snowy = 1 - Math.min(zeroShare, Math.max(1 - 2 / returnPeriod, 0));
  const { quantile, probability } = FAMILIES[family](Math.exp(logLCv), shape);
  const ratio = (period) => (period * snowy > 1 ? Math.max(quantile(1 - 1 / (period * snowy)), 0) : 0);
  const mean = estimate / Math.max(ratio(returnPeriod), 1e-3);
  return {
    mean,
    level: (period) => mean * ratio(period),
    exceedance: (value) => snowy * (1 - probability(value / mean)),
  };
}

/** Turn the chances of exceeding each edge into those of each band. */
const bandChances = (exceedance) => [1, ...exceedance].map((chance, i) => chance - (exceedance[i] ?? 0));

/** For each edge, the chance that the roof load exceeds it under each band of ground load. */
const ontoRoof = memo(({ edges, bands, member: { roof_ratio: ratio } }) =>
  edges.map((edge) =>
    Float64Array.from(bands, (ground) => {
      if (edge >= ground) return 0;
      const mean = ratio.intercept + ratio.slope * Math.log(Math.min(ground, ratio.up_to_kpa));
      return normal((mean - Math.sqrt(edge / ground)) / ratio.deviation);
    }),
  ),
);

/** The ground load for which the member just meets its target, or null if none does. */
function targetedLoad(target, fragility, curve) {
  if (!(curve.mean > 0)) return 0;
  const { beta, member, edges, loads } = target;
  const ground = member.roof_ratio && bandChances(edges.map(curve.exceedance));
  const winter = ground
    ? ontoRoof(target).map((chances) => dot(chances, ground))
    : edges.map((edge) => curve.exceedance(edge / member.shape_coefficient));
  const life = bandChances(
    winter.map((chance) => -Math.expm1(member.years * Math.log1p(-clamp(chance, 0, 1 - 1e-15)))),
  );
  const failure = loads.map((_, column) =>
    life.reduce((sum, chance, band) => sum + chance * fragility[band * loads.length + column], 0),
  );
  const met = failure.findIndex((chance) => chance <= normal(-beta));
  if (met <= 0) return met ? null : 0;
  const [low, high] = [failure[met - 1], failure[met]].map((chance) => -normalScore(chance));
  return loads[met - 1] + ((beta - low) / (high - low)) * (loads[met] - loads[met - 1]);
}
