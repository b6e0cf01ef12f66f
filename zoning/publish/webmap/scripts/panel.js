// The panel beside the map: the answer for a site, or how to get one.

const term = (name, ...value) => html("div", {}, html("dt", {}, name), html("dd", {}, value));
const warning = (text) => html("p", { class: "warning" }, text);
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
        term("Stations", hazard.stations.id.length.toLocaleString("en")),
        hazard.record_years && term("Typical record", `${Math.round(hazard.record_years)} years`),
        Number.isFinite(mae) && term("Mean error in cross-validation", quantity(hazard, mae)),
        Number.isFinite(coverage) && term("Stations inside the 90% bounds", `${Math.round(100 * coverage)}%`),
      ),
      hazard.noise && warning(hazard.noise),
    );
  };
  return [
    html(
      "p",
      { class: "hint" },
      "Pick a place on the map, or search for one, to see its zone, its value and how sure that value is.",
    ),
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
      svg("text", { x: x(value), y: 10 }, "zone value"),
    ],
  );
}

/** How the zone's own value became the site's. */
function working({ hazard, period, subregion, prescribed: { value, base, local, law, factor } }, altitude) {
  if (value === null || !(local || law || factor !== 1)) return null;
  const start = local ? figure(hazard, base) : exact(hazard, subregion.value);
  return note(
    local && `The local value around ${local.name || `station ${local.station}`} applies. `,
    law && `${law.formula}, with z\u00a0=\u00a0${start} and A\u00a0=\u00a0${Math.round(altitude)}\u00a0m. `,
    law && altitude < law.base_m && `Below ${law.base_m}\u00a0m, z holds as it is. `,
    factor !== 1 &&
      `For ${period} years, ${law ? "that" : start} is multiplied by ${factor.toFixed(3)}. The rule assumes a partial factor of ${subregion.partial_factor}.`,
  );
}

function hazardCard(atlas, answer, state, actions) {
  const { hazard, subregion, prescribed, nearest } = answer;
  const zone = hazard.zones.find((zone) => zone.name === subregion.zone);
  const none =
    subregion.value === null
      ? "Site study needed"
      : prescribed.law
        ? "Give the altitude"
        : "No rule for this period";
  const open = () => actions.change({ hazard, station: nearest.station });
  return html(
    "article",
    { "data-hazard": hazard.name },
    html("h3", {}, hazard.title, html("small", {}, `${answer.period} years`)),
    html(
      "div",
      { class: "headline" },
      html(
        "div",
        { class: "badge", style: `background: ${zone.colour}; color: ${zone.ink}` },
        html("small", {}, "Zone"),
        datum("zone", zone.name, zone.value === null ? "–" : zone.name),
      ),
      html(
        "div",
        {},
        html("small", {}, "Zone value"),
        prescribed.value === null
          ? html("b", {}, none)
          : datum("zone_value", prescribed.value, quantity(hazard, prescribed.value)),
      ),
    ),
    working(answer, state.altitude ?? answer.ground),
    answer.warnings.map(warning),
    html(
      "dl",
      {},
      term(
        answer.comparable || answer.ground === null
          ? "Estimate"
          : `Estimate at ${Math.round(answer.ground)}\u00a0m`,
        datum("estimate", answer.estimate, quantity(hazard, answer.estimate)),
      ),
      term(
        "90% interval",
        datum("lower", answer.lower, figure(hazard, answer.lower)),
        " to ",
        datum("upper", answer.upper, quantity(hazard, answer.upper)),
      ),
    ),
    intervalBar(answer),
    !answer.comparable &&
      note(
        "The map holds the estimate for the grid’s altitude alone, so it cannot tell whether the zone value covers it at yours. ",
        html("code", {}, "zoning query --altitude"),
        " can.",
      ),
    html(
      "dl",
      {},
      subregion.tail && [
        term("Subregion", datum("subregion", subregion.name, subregion.name)),
        term(
          "Tail",
          `${atlas.tails[subregion.tail].title.split(" ")[0]}, ${answer.supported ? "well" : "weakly"} supported`,
        ),
      ],
      term(
        `Nearest station, ${nearest.km < 1 ? "<1" : Math.round(nearest.km)}\u00a0km`,
        html("button", { class: "link", click: open }, stationTitle(nearest.station)),
      ),
    ),
  );
}

function altitudeField(ground, state, actions) {
  const [min, max] = ALTITUDES;
  const placeholder = ground === null ? "" : String(Math.round(ground));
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
    const origin = input.value === "" && ground !== null ? "m, from the grid; type yours" : "m";
    source.textContent = input.validity.valid ? origin : `Not used: give ${min} to ${max} m`;
  };
  input.addEventListener("input", () => {
    explain();
    actions.change({ altitude: input.validity.valid && input.value !== "" ? input.valueAsNumber : null });
  });
  explain();
  return html("label", { class: "altitude" }, "Altitude", input, source);
}

function outside(atlas, { latitude, longitude }) {
  const swapped = {
    latitude: usualLongitude(longitude),
    longitude: nearMeridian(latitude, atlas.centre_longitude),
  };
  const hint = locate(atlas, atlas.hazards[0], swapped) ? " Latitude and longitude seem to be swapped." : "";
  return warning(`This site is outside the mapped area.${hint}`);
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
  const clear = html("button", { class: "close", "aria-label": "Clear the site", click: actions.clear }, "×");
  const heading = html(
    "div",
    { class: "site" },
    html("h2", {}, site.name || position(site)),
    site.name && html("small", {}, position(site)),
    clear,
  );
  if (!answers.length) return [heading, outside(atlas, site)];
  const { resolution_m, coarsened } = state.hazard.grid;
  const cells = `Estimates and altitudes are read from a grid of ${resolution_m / 1000}\u00a0km`;
  return [
    heading,
    hazards.some((hazard) => hazard.laws.length || hazard.follows_altitude) &&
      altitudeField(answers[0].ground, state, actions),
    html(
      "div",
      { id: "cards" },
      answers.map((answer) => hazardCard(atlas, answer, state, actions)),
    ),
    note(
      cells,
      coarsened && ", in which a cell stands for its most heavily loaded part",
      ". The address of this page keeps the site, to share.",
    ),
  ];
}
