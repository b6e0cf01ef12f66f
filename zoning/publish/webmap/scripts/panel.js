// The panel beside the map: the answer for a site, or how to get one.

const term = (name, ...value) => html("div", {}, html("dt", {}, name), html("dd", {}, value));
const warning = ({ code, text }) => html("p", { class: "warning", "data-code": code }, text);
const datum = (name, value, text) => html("data", { class: name, value }, text);

function introduction(atlas) {
  const facts = (hazard) => {
    const { mae, coverage } = hazard.validation ?? {};
    return html(
      "article",
      {},
      html("h3", {}, hazard.title),
      html(
        "dl",
        {},
        hazard.source
          ? term(say("map.introduction.source"), hazard.source)
          : term(say("map.introduction.stations"), numeral(hazard.stations.id.length, ",")),
        hazard.record_years &&
          term(say("map.introduction.record"), say("map.years", { count: Math.round(hazard.record_years) })),
        Number.isFinite(mae) && term(say("map.introduction.error"), quantity(hazard, mae)),
        Number.isFinite(coverage) &&
          term(say("map.introduction.coverage"), say("map.percent", { percent: 100 * coverage })),
      ),
      hazard.noise && warning(hazard.noise),
      hazard.exposure &&
        (hazard.exposure.complete
          ? html("p", { class: "hint" }, hazard.exposure.statement.text)
          : warning(hazard.exposure.statement)),
    );
  };
  const official = atlas.hazards.every((hazard) => hazard.source);
  return [
    html("p", { class: "hint" }, say(official ? "map.introduction.official_hint" : "map.introduction.hint")),
    html("div", { class: "facts" }, atlas.hazards.map(facts)),
  ];
}

/** The interval as a bar, with the estimate on it and the zone value against it. */
function intervalBar({ hazard, estimate, lower, upper, comparable, prescribed }) {
  const value = comparable ? prescribed.value : null;
  const [low, high] = [Math.min(lower, value ?? lower), Math.max(upper, value ?? upper)];
  if (high === low) return null;
  const x = (level) => 34 + (232 * (level - low)) / (high - low);
  const apart = (level) => Math.abs(x(level) - x(estimate)) > 30;
  return svg(
    "svg",
    { class: "interval", viewBox: "0 0 300 46", "aria-hidden": "true" },
    svg("path", { d: "M0 24h300", class: "axis" }),
    svg("rect", { x: x(lower), width: x(upper) - x(lower), y: 19, height: 10, rx: 5, class: "band" }),
    svg("circle", { cx: x(estimate), cy: 24, r: 4.5, class: "dot" }),
    [lower, upper]
      .filter(apart)
      .concat(estimate)
      .map((level) => svg("text", { x: x(level), y: 43 }, figure(hazard, level))),
    value !== null && [
      svg("path", { d: `M${x(value)} 14v17`, class: "mark" }),
      svg("text", { x: x(value), y: 10 }, say("map.site.zone_value_mark")),
    ],
  );
}

/** How the zone's own value became the site's. */
function working({ hazard, period, subregion, prescribed }, altitude) {
  const { value, base, local, factor } = prescribed;
  const rule = prescribed.formula ?? subregion.formula;
  const formula = rule?.uses_altitude && rule.printed;
  const law = !subregion.formula && prescribed.law;
  if (value === null) return formula && note(formula);
  if (!(local || law || formula || factor !== 1)) return null;
  const start = local ? figure(hazard, base) : exact(hazard, subregion.value);
  const applies = local?.name ? "map.working.local_value" : "map.working.local_value_unnamed";
  const multiplied = law || formula ? "map.working.factor_after_law" : "map.working.factor";
  return note(
    sentences(
      local && say(applies, local),
      formula && say("map.working.formula", { formula, altitude_m: altitude }),
      law && say("map.working.law", { formula: law.formula, value: start, altitude_m: altitude }),
      law && altitude < law.base_m && say("map.working.below_base", law),
      factor !== 1 && say(multiplied, { count: period, value: start, factor }),
      factor !== 1 && subregion.partial_factor && say("map.working.partial_factor", subregion),
    ),
  );
}

/** The climate factor that is in the zone value, and the accidental load. */
function allowances({ hazard, prescribed: { value, climate, accidental } }) {
  return [
    climate &&
      note(
        phrase("map.working.climate", {
          value: figure(hazard, value / climate),
          factor: datum("climate_factor", climate, numeral(climate, ".3f")),
        }),
      ),
    accidental &&
      html(
        "dl",
        {},
        term(say("map.site.accidental"), datum("accidental_load", accidental, quantity(hazard, accidental))),
      ),
  ];
}

/** The grid holds the load at the ground's altitude alone, as it does the estimate. */
function targetLoad({ hazard, targetLoad: load, comparable, ground }) {
  const code = comparable || ground === null ? "map.site.target_load" : "map.site.target_load_at";
  const name = say(code, { ...hazard.target, altitude_m: ground });
  return [
    html("dl", {}, term(name, datum("target_load", load, quantity(hazard, load)))),
    note(hazard.target.use.text),
  ];
}

function hazardCard(answer, state, actions) {
  const { hazard, subregion, prescribed } = answer;
  const zone = hazard.zones.find((zone) => zone.name === subregion.zone);
  const none = !prescribed.lacking
    ? say("map.site.no_rule")
    : say(prescribed.lacking.code === "query.needs_altitude" ? "map.site.needs_altitude" : "map.site_study_needed");
  return html(
    "article",
    { "data-hazard": hazard.name },
    html("h3", {}, hazard.title, html("small", {}, say("map.years", { count: answer.period }))),
    html(
      "div",
      { class: "headline" },
      html(
        "div",
        { class: "badge", style: `background: ${zone.colour}; color: ${zone.ink}` },
        html("small", {}, say("map.zone")),
        datum("zone", zone.name, zone.value === null ? "–" : zone.name),
      ),
      html(
        "div",
        {},
        html("small", {}, say("map.site.zone_value")),
        prescribed.value === null
          ? html("b", {}, none)
          : datum("zone_value", prescribed.value, quantity(hazard, prescribed.value)),
      ),
    ),
    working(answer, state.altitude ?? answer.ground),
    allowances(answer),
    answer.warnings.map(warning),
    answer.official?.subregion && officialValue(answer),
    !hazard.source && evidence(answer, actions),
  );
}

function officialValue({ hazard, official: { subregion, value } }) {
  const zone = datum("official_zone", subregion.zone, subregion.zone);
  return html(
    "dl",
    {},
    term(
      phrase("map.site.official", { zone }),
      value === null ? "–" : datum("official_value", value, quantity(hazard, value)),
    ),
  );
}

/** The estimate, and what it rests on. */
function evidence(answer, actions) {
  const { hazard, subregion, nearest } = answer;
  const open = () => actions.change({ hazard, station: nearest.station });
  return [
    html(
      "dl",
      {},
      term(
        answer.comparable || answer.ground === null
          ? say("map.site.estimate")
          : say("map.site.estimate_at", { altitude_m: answer.ground }),
        datum("estimate", answer.estimate, quantity(hazard, answer.estimate)),
      ),
      term(
        say("map.site.interval"),
        phrase("map.range", {
          low: datum("lower", answer.lower, figure(hazard, answer.lower)),
          high: datum("upper", answer.upper, quantity(hazard, answer.upper)),
        }),
      ),
    ),
    intervalBar(answer),
    hazard.target && targetLoad(answer),
    !answer.comparable &&
      note(phrase("map.site.not_comparable", { command: html("code", {}, "zoning query --altitude") })),
    html(
      "dl",
      {},
      subregion.tail && [
        term(say("map.site.subregion"), datum("subregion", subregion.name, subregion.name)),
        term(
          say("map.site.tail"),
          say(answer.supported ? "map.site.well_supported" : "map.site.weakly_supported", {
            tail: say(`map.tail.${subregion.tail}`),
          }),
        ),
      ],
      term(
        say(nearest.km < 1 ? "map.site.nearest_within_km" : "map.site.nearest", { distance_km: nearest.km }),
        html("button", { class: "link", click: open }, stationTitle(nearest.station)),
      ),
    ),
  ];
}

const takesAltitude = (rules) =>
  rules.laws.length ||
  rules.follows_altitude ||
  rules.max_altitude_m ||
  rules.zones.some((zone) => zone.formula) ||
  (rules.official && takesAltitude(rules.official));

function altitudeField(ground, state, actions) {
  const [min, max] = ALTITUDES;
  const placeholder = ground === null ? "" : numeral(ground, "z.0f");
  const input = html("input", {
    id: "altitude",
    type: "number",
    min,
    max,
    step: "any",
    value: state.altitude,
    placeholder,
  });
  const source = html("span", { class: "quiet" });
  const explain = () => {
    const origin = input.value === "" && ground !== null ? "map.altitude.from_grid" : "map.altitude.given";
    source.textContent = say(input.validity.valid ? origin : "map.altitude.invalid", {
      low_m: min,
      high_m: max,
    });
  };
  input.addEventListener("input", () => {
    explain();
    actions.change({ altitude: input.validity.valid && input.value !== "" ? input.valueAsNumber : null });
  });
  explain();
  return html("label", { class: "altitude" }, say("map.altitude.label"), input, source);
}

function outside(atlas, { latitude, longitude }) {
  const swapped = {
    latitude: usualLongitude(longitude),
    longitude: nearMeridian(latitude, atlas.centre_longitude),
  };
  return warning(message(locate(atlas, atlas.hazards[0], swapped) ? "map.site.swapped" : "map.site.outside"));
}

/** What the panel shows for a state. The hazard on the map comes first. */
async function panelFor(atlas, state, actions) {
  const { site } = state;
  if (!site) return introduction(atlas);
  const hazards = [state.hazard, ...atlas.hazards.filter((hazard) => hazard !== state.hazard)];
  const answers = present(
    await Promise.all(
      hazards.map((hazard) => lookUp(atlas, hazard, site, state.altitude, periodOf(hazard, state.period))),
    ),
  );
  const clear = html(
    "button",
    { class: "close", "aria-label": say("map.site.clear"), click: actions.clear },
    "×",
  );
  const heading = html(
    "div",
    { class: "site" },
    html("h2", {}, site.name || position(site)),
    site.name && html("small", {}, position(site)),
    clear,
  );
  if (!answers.length) return [heading, outside(atlas, site)];
  const { resolution_m, coarsened, altitude_step } = state.hazard.grid;
  const grid = state.hazard.source
    ? altitude_step && "map.site.altitude_grid"
    : coarsened
      ? "map.site.coarsened_grid"
      : "map.site.grid";
  const cells = grid && say(grid, { cell_km: resolution_m / 1000 });
  return [
    heading,
    hazards.some(takesAltitude) && altitudeField(answers[0].ground, state, actions),
    html(
      "div",
      { id: "cards" },
      answers.map((answer) => hazardCard(answer, state, actions)),
    ),
    note(sentences(cells, say("map.site.share"))),
  ];
}
