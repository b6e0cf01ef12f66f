// The legend of what is on the map just now.

const sample = (...shapes) =>
  svg("svg", { class: "sample", viewBox: "0 0 28 16", "aria-hidden": "true" }, shapes);
const patch = (attributes) => svg("rect", { x: 0.5, y: 0.5, width: 27, height: 15, ...attributes });
const areaSample = (fill, over = {}) =>
  sample(patch({ fill, class: "swatch" }), patch({ fill: "none", ...over }));
const lineSample = (name) => sample(svg("path", { d: "M0 8h28", class: name }));
const entry = (picture, text) => html("li", {}, picture, html("span", {}, text));
const note = (...text) => html("p", { class: "note" }, text);

function span(hazard, values) {
  const [low, high] = [Math.min(...values), Math.max(...values)].map((value) => figure(hazard, value));
  return low === high ? low : `${low}–${high}`;
}

function zoneKey(hazard, period) {
  const total = hazard.zones.reduce((sum, zone) => sum + zone.area_km2, 0);
  const other = period !== hazard.return_period;
  const row = (zone) => {
    const share = (100 * zone.area_km2) / total;
    const ruled = hazard.subregions
      .filter((region) => region.zone === zone.name)
      .map((region) => region.value * region.factors[period]);
    const name = html(
      "th",
      { scope: "row", colspan: zone.value === null && 2 + other },
      areaSample(zone.colour),
      zone.value === null ? "Site study needed" : zone.name,
    );
    return html(
      "tr",
      {},
      name,
      zone.value !== null && [
        html("td", {}, exact(hazard, zone.value)),
        other && html("td", {}, ruled.some(Number.isNaN) ? "" : span(hazard, ruled)),
      ],
      html("td", { class: "quiet" }, share < 0.5 ? "<1%" : `${Math.round(share)}%`),
    );
  };
  const symbol = hazard.laws.length ? "z, " : "";
  const heads = [
    "Zone",
    other ? `${symbol}${hazard.return_period} yr` : symbol + hazard.unit,
    other && `${period} yr`,
    "Area",
  ];
  const lawText = (law) => [
    hazard.laws.length > 1 && `${law.name}: `,
    html("b", {}, law.formula),
    law.base_m && (law.slope || law.scale_m) ? ` above ${law.base_m}\u00a0m` : "",
  ];
  return [
    html(
      "table",
      {},
      html(
        "tr",
        {},
        present(heads).map((text) => html("th", { scope: "col" }, text)),
      ),
      hazard.zones.map(row).reverse(),
    ),
    hazard.laws.length > 0 &&
      note(
        "At an altitude of A metres:",
        hazard.laws.map((law) => [html("br"), lawText(law)]),
      ),
  ];
}

function colourBar({ limits, colours }, wording) {
  const width = 240 / colours.length;
  const every = Math.ceil((7 * Math.max(...limits.map((limit) => wording(limit).length)) + 4) / width);
  const [first, last] = [limits[0], limits.at(-1)].map(wording);
  const range = (i) =>
    i === 0
      ? `below ${first}`
      : i === limits.length
        ? `above ${last}`
        : `${wording(limits[i - 1])} to ${wording(limits[i])}`;
  const label = `Colours from light, below ${first}, to dark, above ${last}`;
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
  const [low, high] = (hazard.altitude_limits ?? []).map(Math.round);
  const thin = {
    far: `Over ${hazard.far_km}\u00a0km from any station`,
    high_or_low: `Beyond the stations’ altitudes: ${low > 0 ? `below ${low} or ` : ""}above ${high}\u00a0m`,
  };
  const tails = Object.keys(atlas.tails).filter((tail) => hazard.subregions.some((region) => region.tail === tail));
  const anyMoved = movedBorders(state).some(({ lines }) => lines.steps.length);
  return [
    layer === "subregions" && [
      tails.map((tail) =>
        entry(
          areaSample("#fff", { fill: hatching(atlas, tail, "#222222") }),
          `${capitalised(tail)[0]}: ${atlas.tails[tail].title}`,
        ),
      ),
      hazard.tails.weak.steps.length
        ? entry(
            areaSample("#fff", { class: "weak" }),
            `The tail type is under ${100 * hazard.tails.enough}% sure. Without dots, it is well supported.`,
          )
        : entry(
            null,
            `The tail type is well supported everywhere: ${100 * hazard.tails.enough}% sure or more.`,
          ),
    ],
    layer === "field" &&
      showsBorders(state) &&
      entry(lineSample("zone-border"), `Zone border, ${hazard.return_period} years`),
    showsMoves(state) &&
      entry(
        lineSample("moved"),
        anyMoved
          ? `Where each border would move if the same zone values had to hold for ${period}\u00a0years`
          : `For ${period} years, the same zone values would leave no border in the area`,
      ),
    layer === "zones" && hazard.laws.length > 1 && entry(lineSample("sub-area"), "Limit of an altitude law"),
    layer === "zones" &&
      hazard.local_values.length > 0 &&
      entry(sample(svg("circle", { cx: 14, cy: 8, r: 6, class: "local" })), "Local value above the zone’s"),
    thinKinds(state).map((kind) => entry(areaSample("#fff", { class: kind }), thin[kind])),
    stations &&
      entry(sample(svg("path", { d: "M14 3l5.5 9.5h-11z", class: "station" })), [
        html("span", { class: "if-drawn" }, `Station: pick one for its ${hazard.tails ? "record" : "value"}`),
        html("span", { class: "if-crowded" }, "Stations: zoom in to see them"),
      ]),
  ];
}

function showLegend(atlas, state) {
  const { hazard, layer, period } = state;
  const keys = {
    field: () => [
      colourBar(hazard.grid.estimate, String),
      note("The model’s estimate. The colours mean the same for every return period."),
    ],
    uncertainty: () => [
      colourBar(hazard.grid.uncertainty, (limit) => `±${limit}`),
      note("Half the width of the 90% interval, as a percentage of the estimate."),
    ],
  };
  const subject =
    layer === "uncertainty"
      ? `${capitalised(hazard.name)}: uncertainty, %`
      : `${hazard.title}, ${hazard.unit}`;
  const years = keys[layer]
    ? `${period}-year return period`
    : `${layer === "zones" ? "Zones" : "Zones and tail types"} for ${hazard.return_period} years`;
  show(byId("legend").firstElementChild, html("h2", {}, subject), html("small", {}, years));
  show(byId("key"), keys[layer]?.() ?? zoneKey(hazard, period), html("ul", {}, symbols(atlas, state)));
}
