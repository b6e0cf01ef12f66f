// The record of a site: what the page prints, on one sheet of A4.

const SKETCH = { width: 240, height: 200, reachKm: 30 };
/** The printed width and height within the margins that record.css sets, less a little to spare. */
const SHEET_MM = [175, 264];
const KM_PER_DEGREE = 111.2;

/** The zones and the towns around a site. */
function sketch(atlas, hazard, site) {
  const { width, height, reachKm } = SKETCH;
  const perKm = width / (2 * reachKm);
  const pixel = ([latitude, longitude]) => [
    width / 2 + (longitude - site.longitude) * Math.cos(site.latitude * RADIAN) * KM_PER_DEGREE * perKm,
    height / 2 - (latitude - site.latitude) * KM_PER_DEGREE * perKm,
  ];
  const inView = ([x, y], margin = 0) => x > margin && x < width - margin && y > margin && y < height - margin;
  const path = (packed, attributes) => {
    const lines = unpackPaths(packed).map((line) => line.map((point) => pixel(point).map((at) => rounded(at, 1))));
    return svg("path", { d: lines.map((line) => `M${line.join(" ")}`).join(""), ...attributes });
  };
  const taken = [[width / 2, height / 2 + 6], [25, height - 8]];
  const town = ({ name, latitude, longitude }) => {
    const [x, y] = pixel([latitude, longitude]);
    const fits = inView([x, y], 14) && Math.abs(x - width / 2) + 2.6 * name.length < width / 2;
    if (!fits || taken.length > 8 || taken.some(([a, b]) => Math.abs(a - x) < 80 && Math.abs(b - y) < 22))
      return null;
    taken.push([x, y]);
    return [svg("circle", { cx: x, cy: y, r: 1.8 }), svg("text", { x, y: y - 4 }, name)];
  };
  const shown = hazard.zones.filter(({ rings }) => {
    const lines = unpackPaths(rings);
    return holds(lines, site) || lines.some((line) => line.some((point) => inView(pixel(point))));
  });
  const circle = ({ latitude, longitude, radius_km }) => {
    const [cx, cy] = pixel([latitude, longitude]);
    return svg("circle", { cx, cy, r: radius_km * perKm, class: "local" });
  };
  const circles = hazard.local_values.filter((local) =>
    inView(pixel([local.latitude, local.longitude]), -local.radius_km * perKm),
  );
  return html(
    "figure",
    {},
    svg(
      "svg",
      { class: "sketch", viewBox: `0 0 ${width} ${height}` },
      path(atlas.backdrop.land, { class: "land" }),
      shown.map((zone) => path(zone.rings, { class: "zone-border", fill: zone.colour })),
      circles.map(circle),
      drawnTowns(atlas).map(town),
      svg("path", { d: `M8 ${height - 10}v4h${10 * perKm}v-4`, class: "scale" }),
      svg("text", { x: 8 + 5 * perKm, y: height - 10 }, say("map.kilometres", { kilometres: 10 })),
      svg("path", { d: PIN, class: "here", transform: `translate(${width / 2 - 7} ${height / 2 - 19.6}) scale(.7)` }),
    ),
    html(
      "ul",
      { class: "chips" },
      shown.map((zone) => entry(areaSample(zone.colour), zoneTitle(zone))),
      circles.length > 0 && entry(localSample(), say("map.record.local_value")),
    ),
  );
}

function hazardRecord(atlas, answer, site) {
  const { hazard, subregion, prescribed, nearest } = answer;
  const zone = hazard.zones.find((zone) => zone.name === subregion.zone);
  const factors = present([prescribed.factor !== 1 && prescribed.factor, prescribed.climate]);
  const product =
    prescribed.value !== null &&
    factors.length > 0 &&
    [numeral(prescribed.characteristic, `.${hazard.decimals + 1}f`), ...factors.map(factorText)].join(" × ");
  return html(
    "article",
    {},
    html("h2", {}, hazard.title, html("small", {}, say("map.legend.period", { count: answer.period }))),
    html(
      "div",
      {},
      html(
        "dl",
        {},
        term(say("map.zone"), zoneTitle(zone)),
        steps(answer),
        step(html("b", {}, say("map.site.zone_value")), product, html("b", {}, zoneValue(answer))),
        besides(answer, true),
        !hazard.source && [
          estimates(answer),
          tailTerms(answer),
          term(nearestTitle(nearest), stationTitle(nearest.station)),
          hazard.seasons && term(say("map.record.seasons"), say("map.range", hazard.seasons)),
        ],
      ),
      hazard.target && note(hazard.target.use.text),
      hazard.exposure && note(hazard.exposure.statement.text),
    ),
    sketch(atlas, hazard, site),
    html("div", { class: "cautions" }, answer.warnings.map(warning)),
    !answer.warnings.length && html("p", { class: "note cautions" }, say("map.record.no_warnings")),
  );
}

function record(atlas, state, answers) {
  const { site } = state;
  const date = new Date().toLocaleDateString(WORDINGS["map.language"], { dateStyle: "long" });
  const { altitude } = answers[0];
  const source = say(`map.altitude.${altitudeSource(state, answers[0].ground)}`);
  return [
    html("small", {}, say("map.record.title")),
    html("h1", {}, site.name || position(site)),
    [...document.querySelectorAll("header .synthetic")].map((notice) => notice.cloneNode(true)),
    html(
      "dl",
      { class: "about" },
      term(say("map.record.position"), position(site)),
      term(
        say("map.altitude.label"),
        altitude === null ? source : say("map.altitude.with_source", { metres: rounded(altitude, 1), source }),
      ),
      term(say("map.record.atlas"), document.title),
      term(say("map.record.edition"), say("map.record.made", atlas.edition)),
      term(say("map.record.printed"), date),
    ),
    answers.map((answer) => hazardRecord(atlas, answer, site)),
    html(
      "div",
      { class: "small-print" },
      termsFor(answers.map(({ hazard }) => hazard))
        .filter((name) => name !== "shape" && (name !== "study" || answers.some((one) => one.prescribed.lacking)))
        .map(explanation),
      html("p", {}, gridNote(state.hazard)),
      [...document.querySelectorAll("aside footer p")].map((notice) => notice.cloneNode(true)),
    ),
  ];
}

/** Fill the record, and shrink it a little if many warnings would run on to a second sheet. */
function showRecord(atlas, state, answers) {
  const sheet = byId("record");
  show(sheet, answers.length > 0 && record(atlas, state, answers));
  sheet.style.cssText = `display: block; position: fixed; width: ${SHEET_MM[0]}mm`;
  const heightMm = (SHEET_MM[0] * sheet.offsetHeight) / sheet.offsetWidth;
  sheet.style.cssText = `zoom: ${clamp(SHEET_MM[1] / heightMm, 0.75, 1)}`;
}
