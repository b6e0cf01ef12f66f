// The legend of what is on the map just now.

const sample = (...shapes) =>
  svg("svg", { class: "sample", viewBox: "0 0 28 16", "aria-hidden": "true" }, shapes);
const patch = (attributes) => svg("rect", { x: 0.5, y: 0.5, width: 27, height: 15, ...attributes });
const areaSample = (fill, over = {}) =>
  sample(patch({ fill, class: "swatch" }), patch({ fill: "none", ...over }));
const lineSample = (name) => sample(svg("path", { d: "M0 8h28", class: name }));
const localSample = () => sample(svg("circle", { cx: 14, cy: 8, r: 6, class: "local" }));
const entry = (picture, text) => html("li", {}, picture, html("span", {}, text));
const note = (...text) => html("p", { class: "note" }, text);

function span(hazard, values) {
  const [low, high] = [Math.min(...values), Math.max(...values)].map((value) => figure(hazard, value));
  return low === high ? low : `${low}–${high}`;
}

function zoneKey(hazard, period) {
  const total = hazard.zones.reduce((sum, zone) => sum + zone.area_km2, 0);
  const other = period !== hazard.return_period;
  const formulas = hazard.zones.some((zone) => zone.formula);
  const formulaRow = ({ formula }) =>
    formula && html("tr", {}, html("td", { class: "formula", colspan: 3 + other }, formula.printed));
  const row = (zone) => {
    const share = (100 * zone.area_km2) / total;
    const ruled = hazard.subregions
      .filter((region) => region.zone === zone.name)
      .map((region) => region.value * region.factors[period]);
    const name = html(
      "th",
      { scope: "row", colspan: zone.value === null && 2 + other },
      areaSample(zone.colour),
      zone.value === null ? say("map.site_study_needed") : zone.name,
    );
    return html(
      "tr",
      {},
      name,
      zone.value !== null && [
        html("td", {}, (zone.formula ? figure : exact)(hazard, zone.value)),
        other && html("td", {}, ruled.some(Number.isNaN) ? "" : span(hazard, ruled)),
      ],
      html(
        "td",
        { class: "quiet" },
        say(share < 0.5 ? "map.legend.under_one_percent" : "map.percent", { percent: share }),
      ),
    );
  };
  const years = (count) => say("map.legend.years", { count });
  const heading = other ? years(hazard.return_period) : hazard.unit;
  const heads = [
    say("map.zone"),
    formulas
      ? say("map.legend.at_sea_level", { heading })
      : hazard.laws.length
        ? say("map.legend.base_value", { heading })
        : heading,
    other && years(period),
    say("map.legend.area"),
  ];
  const lawText = ({ name, base_m, slope, scale_m, formula }) => {
    const bold = html("b", {}, say("map.quantity", { value: formula, unit: hazard.unit }));
    const law =
      base_m && (slope || scale_m) ? phrase("map.legend.law_above", { formula: bold, base_m }) : bold;
    return hazard.laws.length > 1 ? phrase("map.legend.named_law", { name, law }) : law;
  };
  return [
    html(
      "table",
      {},
      html(
        "tr",
        {},
        present(heads).map((text) => html("th", { scope: "col" }, text)),
      ),
      hazard.zones.map((zone) => [row(zone), formulaRow(zone)]).reverse(),
    ),
    (formulas || hazard.max_altitude_m) &&
      note(
        sentences(
          formulas && say("map.legend.formulas"),
          hazard.max_altitude_m && say("map.legend.max_altitude", hazard),
        ),
      ),
    hazard.laws.length > 0 &&
      note(
        say("map.legend.laws"),
        hazard.laws.map((law) => [html("br"), lawText(law)]),
      ),
    hazard.allowances.map(({ text }) => note(text)),
  ];
}

function colourBar({ limits, colours }, wording) {
  const width = 240 / colours.length;
  const every = Math.ceil((7 * Math.max(...limits.map((limit) => wording(limit).length)) + 4) / width);
  const [first, last] = [limits[0], limits.at(-1)].map(wording);
  const range = (i) =>
    i === 0
      ? say("map.legend.below", { limit: first })
      : i === limits.length
        ? say("map.legend.above", { limit: last })
        : say("map.range", { low: wording(limits[i - 1]), high: wording(limits[i]) });
  const label = say("map.legend.colours", { low: first, high: last });
  return svg(
    "svg",
    { class: "bar", viewBox: "0 0 240 34", role: "img", "aria-label": label },
    colours.map((colour, i) =>
      svg(
        "rect",
        { x: i * width, width: width + 0.3, height: 14, fill: colourText(colour) },
        svg("title", {}, range(i)),
      ),
    ),
    limits.map((limit, i) => [
      svg("path", { d: `M${(i + 1) * width} 14v${i % every ? 2 : 5}` }),
      i % every === 0 && svg("text", { x: (i + 1) * width, y: 30 }, wording(limit)),
    ]),
  );
}

function symbols(atlas, state) {
  const { hazard, layer, period, stations } = state;
  if (hazard.source) return [];
  const [low_m, high_m] = hazard.altitude_limits ?? [0, 0];
  const thin = {
    far: say("map.legend.far", { distance_km: hazard.far_km }),
    high_or_low: say(Math.round(low_m) > 0 ? "map.legend.high_or_low" : "map.legend.high", { low_m, high_m }),
  };
  const tails = Object.keys(atlas.tails).filter((tail) =>
    hazard.subregions.some((region) => region.tail === tail),
  );
  const anyMoved = movedBorders(state).some(({ lines }) => lines.steps.length);
  return [
    layer === "subregions" && [
      tails.map((tail) =>
        entry(
          areaSample("#fff", { fill: hatching(atlas, tail, "#222222") }),
          say("map.legend.tail", { letter: tail[0].toUpperCase(), tail: say(`map.tail_title.${tail}`) }),
        ),
      ),
      hazard.tails.weak.steps.length
        ? entry(
            areaSample("#fff", { class: "weak" }),
            say("map.legend.weak_tail", { percent: 100 * hazard.tails.enough }),
          )
        : entry(null, say("map.legend.no_weak_tail", { percent: 100 * hazard.tails.enough })),
    ],
    layer === "field" &&
      showsBorders(state) &&
      entry(lineSample("zone-border"), say("map.legend.border", { count: hazard.return_period })),
    showsMoves(state) &&
      entry(
        lineSample("moved"),
        say(anyMoved ? "map.legend.moved" : "map.legend.none_moved", { count: period }),
      ),
    layer === "zones" && hazard.laws.length > 1 && entry(lineSample("sub-area"), say("map.legend.law_limit")),
    layer === "zones" &&
      hazard.local_values.length > 0 &&
      entry(localSample(), say("map.legend.local_value")),
    thinKinds(state).map((kind) => entry(areaSample("#fff", { class: kind }), thin[kind])),
    stations &&
      entry(sample(svg("path", { d: "M14 3l5.5 9.5h-11z", class: "station" })), [
        html(
          "span",
          { class: "if-drawn" },
          say(hazard.tails ? "map.legend.station_record" : "map.legend.station_value"),
        ),
        html("span", { class: "if-crowded" }, say("map.legend.stations_crowded")),
      ]),
  ];
}

function showLegend(atlas, state) {
  const { hazard, layer, period } = state;
  const keys = {
    field: () => [colourBar(hazard.grid.estimate, (limit) => numeral(limit)), note(say("map.legend.field"))],
    target: () => [colourBar(hazard.target.classes, (limit) => numeral(limit)), note(hazard.target.use.text)],
    uncertainty: () => [
      colourBar(hazard.grid.uncertainty, (limit) => `±${numeral(limit)}`),
      note(say("map.legend.uncertainty")),
    ],
  };
  const subject =
    layer === "uncertainty"
      ? say("map.legend.uncertainty_title", { hazard: hazard.label })
      : say("map.with_unit", hazard);
  const years = keys[layer]
    ? say(layer === "target" ? "map.legend.target" : "map.legend.period", { count: period, ...hazard.target })
    : say(layer === "zones" ? "map.legend.zones" : "map.legend.subregions", { count: hazard.return_period });
  show(byId("legend").firstElementChild, html("h2", {}, subject), html("small", {}, years));
  show(byId("key"), keys[layer]?.() ?? zoneKey(hazard, period), html("ul", {}, symbols(atlas, state)));
  // Where the legend is out of sight in the panel, its colours are repeated under the map.
  const chips = hazard.zones.map((zone) => entry(areaSample(zone.colour), zoneTitle(zone)));
  show(
    byId("strip"),
    keys[layer]
      ? [keys[layer]()[0], html("small", {}, layer === "uncertainty" ? "%" : hazard.unit)]
      : html("ul", { class: "chips" }, chips),
  );
}
