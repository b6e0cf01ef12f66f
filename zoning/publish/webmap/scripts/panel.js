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
      html("h3", {}, explained(hazard.name, hazard.title)),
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
function intervalBar({ hazard, estimate, lower, upper, prescribed: { value } }) {
  const [low, high] = [Math.min(lower, value ?? lower), Math.max(upper, value ?? upper)];
  if (high === low) return null;
  const x = (level) => 34 + (232 * (level - low)) / (high - low);
  const apart = (level) => Math.abs(x(level) - x(estimate)) > 30;
  const mark = say("map.site.zone_value_mark");
  const margin = 3.2 * mark.length;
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
      svg("text", { x: Math.min(Math.max(x(value), margin), 300 - margin), y: 10 }, mark),
    ],
  );
}

const factorText = (factor) => numeral(factor, ".3f");
const step = (name, working, value) =>
  term([name, working && html("small", { class: "working" }, working)], value);

/** A printed formula with numbers in the place of its symbols. */
function substituted(formula, altitude, z) {
  const metres = numeral(rounded(Math.abs(altitude), 1));
  return formula
    .replace(/(?<=[\dA)\]²³]) A/g, " × A")
    .replaceAll("A", altitude < 0 ? `(−${metres})` : metres)
    .replace("z", z);
}

/** Each step from the zone's own value to the site's. There are none where the two are the same. */
function steps({ hazard, period, subregion, prescribed, altitude }) {
  const { value, base, local, characteristic, factor, climate } = prescribed;
  const rule = prescribed.formula ?? subregion.formula;
  const formula = rule?.uses_altitude && rule.printed;
  const law = !subregion.formula && prescribed.law;
  if (value === null) return present([formula && step(say("map.working.zone_formula"), formula, "–")]);
  if (!(local || law || formula || climate || factor !== 1)) return [];
  const inUnit = (text) => say("map.quantity", { value: text, unit: hazard.unit });
  const finer = (level) => numeral(level, `.${hazard.decimals + 1}f`);
  const z = local ? finer(base) : exact(hazard, base);
  const symbolic = formula || law?.formula;
  const working =
    !formula && altitude < law?.base_m
      ? say("map.working.below_base", law)
      : symbolic && [symbolic, html("br"), `= ${substituted(symbolic, altitude, z)}`];
  return present([
    !formula &&
      term(
        law ? explained("symbols", say("map.working.z")) : say("map.working.tabled"),
        inUnit(exact(hazard, subregion.value)),
      ),
    local &&
      step(say(law ? "map.working.local_z" : "map.working.local"), local.name || local.station, !formula && inUnit(z)),
    symbolic &&
      step(say("map.working.at_altitude", { metres: rounded(altitude, 1) }), working, inUnit(finer(characteristic))),
    factor !== 1 && term(say("map.working.period_factor", { count: period }), factorText(factor)),
    climate &&
      step(
        say("map.working.climate_factor"),
        !hazard.source && say("map.working.not_in_estimate"),
        datum("climate_factor", climate, factorText(climate)),
      ),
  ]);
}

function zoneValue({ hazard, prescribed: { value, lacking } }) {
  if (value !== null) return datum("zone_value", value, quantity(hazard, value));
  if (!lacking) return html("b", {}, say("map.site.no_rule"));
  if (lacking.code === "query.needs_altitude") return html("b", {}, say("map.site.needs_altitude"));
  return html("b", {}, say("map.site_study_needed"));
}

/** What the rules give besides the zone value, and what the code in force does. */
function besides({ hazard, subregion, prescribed: { value, factor, accidental }, official }, inFull = false) {
  const zone = official?.subregion?.zone;
  return present([
    value !== null &&
      (inFull || factor !== 1) &&
      subregion.partial_factor &&
      term(say("map.working.assumed_factor"), numeral(subregion.partial_factor)),
    accidental &&
      term(say("map.site.accidental"), datum("accidental_load", accidental, quantity(hazard, accidental))),
    zone &&
      term(
        phrase("map.site.official", { zone: datum("official_zone", zone, zone) }),
        official.value === null ? "–" : datum("official_value", official.value, quantity(hazard, official.value)),
      ),
  ]);
}

function estimates({ hazard, estimate, lower, upper, targetLoad }) {
  return [
    term(explained("estimate", say("map.site.estimate")), datum("estimate", estimate, quantity(hazard, estimate))),
    term(
      say("map.site.interval"),
      phrase("map.range", {
        low: datum("lower", lower, figure(hazard, lower)),
        high: datum("upper", upper, quantity(hazard, upper)),
      }),
    ),
    hazard.target &&
      term(
        explained("target", say("map.site.target_load", hazard.target)),
        targetLoad === null ? "–" : datum("target_load", targetLoad, quantity(hazard, targetLoad)),
      ),
  ];
}

const tailTerms = ({ subregion, supported }) =>
  subregion.tail && [
    term(
      explained("subregion", say("map.site.subregion")),
      datum("subregion", subregion.name, subregionTitle(subregion)),
    ),
    term(
      explained("tail", say("map.site.tail")),
      say(supported ? "map.site.well_supported" : "map.site.weakly_supported", {
        tail: say(`map.tail.${subregion.tail}`),
      }),
    ),
  ];

const nearestTitle = ({ km }) =>
  say(km < 1 ? "map.site.nearest_within_km" : "map.site.nearest", { distance_km: km });

function hazardCard(answer, actions) {
  const { hazard, subregion, nearest } = answer;
  const zone = hazard.zones.find((zone) => zone.name === subregion.zone);
  const rules = [...steps(answer), ...besides(answer)];
  const open = () => actions.change({ hazard, station: nearest.station });
  return html(
    "article",
    { "data-hazard": hazard.name },
    html(
      "h3",
      {},
      explained(hazard.name, hazard.title),
      html("small", {}, say("map.years", { count: answer.period })),
    ),
    html(
      "div",
      { class: "headline" },
      html(
        "div",
        { class: "badge", style: `background: ${zone.colour}; color: ${zone.ink}` },
        html("small", {}, say("map.zone")),
        datum("zone", zone.name, zone.value === null ? "–" : zone.name),
      ),
      html("div", {}, html("small", {}, explained("zone_value", say("map.site.zone_value"))), zoneValue(answer)),
    ),
    answer.warnings.map(warning),
    rules.length > 0 && html("dl", { class: "steps" }, rules),
    !hazard.source && [
      html("dl", {}, estimates(answer)),
      hazard.target && note(hazard.target.use.text),
      intervalBar(answer),
      html(
        "dl",
        {},
        tailTerms(answer),
        term(nearestTitle(nearest), html("button", { class: "link", click: open }, stationTitle(nearest.station))),
      ),
    ],
  );
}

const takesAltitude = (rules) =>
  rules.laws.length ||
  rules.has_model ||
  rules.altitude_limits ||
  rules.max_altitude_m ||
  rules.zones.some((zone) => zone.formula) ||
  (rules.official && takesAltitude(rules.official));

/** Where the site's altitude comes from, as a key under `altitude` in the catalogue. */
function altitudeSource({ site, altitude }, ground) {
  if (altitude !== null) return "typed";
  if (Number.isFinite(site.height_m)) return "town";
  if (ground === null) return "unknown";
  return site.geonames ? "grid_for_town" : "grid";
}

function altitudeField(ground, state, actions) {
  const standing = state.site.height_m ?? ground;
  const input = html("input", {
    id: "altitude",
    inputmode: "decimal",
    autocomplete: "off",
    value: state.altitude === null ? null : numeral(state.altitude),
    placeholder: standing === null ? "" : numeral(standing, "z.0f"),
  });
  const origin = html("span", { class: "quiet" });
  const explain = ({ metres, fault }) => {
    const source = say(`map.altitude.${altitudeSource({ ...state, altitude: metres }, ground)}`);
    const hint = metres === null ? "map.altitude.standing" : "map.altitude.with_source";
    origin.textContent = fault?.text ?? say(hint, { source, metres });
    input.setAttribute("aria-invalid", Boolean(fault));
  };
  // One visit to the field is one step for Back.
  let untouched = true;
  input.addEventListener("blur", () => (untouched = true));
  input.addEventListener("input", () => {
    const typed = readAltitude(input.value);
    explain(typed);
    actions[untouched ? "advance" : "change"]({ altitude: typed.metres });
    untouched = false;
  });
  explain({ metres: state.altitude });
  return html("label", { class: "altitude" }, say("map.altitude.field"), input, origin);
}

/** Say that a site is outside the area, and offer the slip that would put it inside. */
function outside(atlas, { latitude, longitude }, actions) {
  const east = usualLongitude(longitude);
  const slips = [
    ["map.site.sign", latitude, -east],
    ["map.site.sign", -latitude, east],
    ["map.site.swapped", east, latitude],
    ["map.site.sign", -latitude, -east],
  ].map(([code, latitude, longitude]) => ({ code, site: siteOf(atlas, { latitude, longitude }) }));
  const slip = slips.find(({ site }) => atlas.hazards.some((hazard) => locate(atlas, hazard, site)));
  if (!slip) return warning(message("map.site.outside"));
  const offer = say("map.site.go_to", { position: position(slip.site) });
  return [
    warning(message(slip.code)),
    html("p", { class: "actions" }, html("button", { click: () => actions.visit(slip.site) }, offer)),
  ];
}

function gridNote({ source, has_model, grid: { resolution_m, coarsened, altitude_step } }) {
  const codes = coarsened
    ? ["map.site.coarsened_grid"]
    : present([!source && !has_model && "map.site.grid", altitude_step ? "map.site.altitude_grid" : null]);
  return sentences(...codes.map((code) => say(code, { cell_km: resolution_m / 1000 })));
}

function siteActions(actions) {
  const outcome = html("small", { role: "status" });
  const copy = async () => {
    const link = actions.link();
    try {
      await navigator.clipboard.writeText(link);
      show(outcome, say(served ? "map.link.copied" : "map.link.copied_from_disk"));
    } catch {
      const field = html("input", { readonly: "", value: link });
      show(outcome, html("label", {}, say("map.link.copy_by_hand"), field));
      field.select();
    }
  };
  return html(
    "p",
    { class: "actions" },
    html("button", { click: () => print() }, say("map.record.print")),
    html("button", { click: copy }, say("map.link.copy")),
    outcome,
  );
}

/** The answers for a state's site. The hazard on the map comes first. */
async function answersFor(atlas, { hazard: first, site, altitude, period }) {
  if (!site) return [];
  const hazards = [first, ...atlas.hazards.filter((hazard) => hazard !== first)];
  const given = altitude ?? site.height_m ?? null;
  const answers = hazards.map((hazard) => lookUp(atlas, hazard, site, given, periodOf(hazard, period)));
  return present(await Promise.all(answers));
}

function panelFor(atlas, state, answers, actions) {
  const { site } = state;
  if (!site) return introduction(atlas);
  const heading = html(
    "div",
    { class: "site" },
    html("h2", {}, site.name || position(site)),
    site.name && html("small", {}, position(site)),
    html("button", { class: "close", "aria-label": say("map.site.clear"), click: actions.clear }, "×"),
  );
  if (!answers.length) return [heading, outside(atlas, site, actions)];
  return [
    heading,
    atlas.hazards.some(takesAltitude) && altitudeField(answers[0].ground, state, actions),
    siteActions(actions),
    html(
      "div",
      { id: "cards" },
      answers.map((answer) => hazardCard(answer, actions)),
    ),
    note(gridNote(state.hazard)),
  ];
}
