// A station's card: its record, and its return levels on Gumbel paper.

const PLOT = { width: 300, left: 34, right: 289, top: 8 };

const reducedVariate = (period) => -Math.log(-Math.log(1 - 1 / period));

function roundTicks(low, high, most) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = [1, 2, 5, 10]
    .map((multiple) => multiple * decade)
    .find((multiple) => (high - low) / multiple <= most);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) =>
    rounded((first + i) * step, 6),
  );
}

/** A plot with its axes. `draw` takes the scales of x and y; `ticks` are pairs of an x and its number. */
function plot(title, height, [first, last], [low, high], ticks, draw) {
  const bottom = height - 18;
  const x = (value) => PLOT.left + ((value - first) / (last - first)) * (PLOT.right - PLOT.left);
  const y = (value) => bottom - ((clamp(value, low, high) - low) / (high - low)) * (bottom - PLOT.top);
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${PLOT.width} ${height}`, role: "img", "aria-label": title },
    roundTicks(low, high, height / 26).map((tick) => [
      svg("path", { d: `M${PLOT.left} ${y(tick)}H${PLOT.right}`, class: "axis" }),
      svg("text", { x: PLOT.left - 5, y: y(tick) + 3.5, class: "end" }, numeral(tick)),
    ]),
    ticks.map(([at, label]) => [
      svg("path", { d: `M${x(at)} ${bottom}v4`, class: "tick" }),
      svg("text", { x: x(at), y: height - 3 }, numeral(label)),
    ]),
    draw(x, y),
  );
  return html("figure", {}, html("figcaption", {}, title), picture);
}

function recordPlot(hazard, record) {
  const seasons = [record[0].season - 0.7, record.at(-1).season + 0.7];
  const top = Math.max(...record.map((season) => season.value)) || 1;
  const ticks = roundTicks(...seasons, 6)
    .filter(Number.isInteger)
    .map((year) => [year, year]);
  return plot(say("map.station.maxima", hazard), 96, seasons, [0, 1.05 * top], ticks, (x, y) =>
    record.map(({ season, value }) =>
      svg(
        // A season with nothing keeps a sliver, which tells it from one that is missing.
        "rect",
        {
          x: x(season - 0.38),
          width: x(0.76) - x(0),
          y: y(value) - 0.7,
          height: y(0) - y(value) + 0.7,
          class: "season",
        },
        svg("title", {}, say("map.station.season", { season, value: quantity(hazard, value) })),
      ),
    ),
  );
}

function levelPlot(hazard, record, periods, [estimate, lower, upper]) {
  const values = record.map((season) => season.value).sort((one, other) => one - other);
  // Gringorten's plotting positions, as in the report.
  const observed = values.map((_, i) => -Math.log(-Math.log((i + 0.56) / (values.length + 0.12))));
  const variates = periods.map(reducedVariate);
  const top = Math.max(values.at(-1), estimate.at(-1)) || 1;
  const least = Math.min(values[0], estimate[0]);
  const spread = top - least || top;
  const range = [
    Math.max(least - 0.1 * spread, 0),
    clamp(upper.at(-1), top + 0.05 * spread, top + 0.6 * spread),
  ];
  const ticks = [2, 5, 10, 25, 50, 100, 500].map((period) => [reducedVariate(period), period]);
  const across = [Math.min(observed[0], variates[0]) - 0.15, Math.max(observed.at(-1), variates.at(-1))];
  return plot(say("map.station.levels", hazard), 146, across, range, ticks, (x, y) => {
    const points = (levels) => levels.map((level, i) => `${x(variates[i])},${y(level)}`);
    return [
      svg("polygon", { points: [...points(lower), ...points(upper).reverse()].join(" "), class: "band" }),
      svg("polyline", { points: points(estimate).join(" "), class: "fit" }),
      values.map((value, i) =>
        svg("circle", { cx: x(observed[i]), cy: y(value), r: 1.9, class: "observed" }),
      ),
    ];
  });
}

async function stationCard(atlas, { hazard, station, period }) {
  const facts = [
    station.name && station.id !== station.name && station.id,
    station.elevation_m !== null && say("map.metres", { metres: station.elevation_m }),
    station.years && say("map.years", { count: station.years }),
  ];
  const card = (...rest) =>
    html(
      "article",
      { class: "station-card", tabindex: -1 },
      html("h3", {}, stationTitle(station)),
      html("small", {}, facts.filter(Boolean).join(" · ")),
      rest,
    );
  const predicted =
    station.predicted !== null &&
    term(say("map.station.predicted", { count: hazard.return_period }), quantity(hazard, station.predicted));
  if (!hazard.tails)
    return card(
      html(
        "dl",
        {},
        term(say("map.station.given", { count: hazard.return_period }), quantity(hazard, station.estimate)),
        predicted,
      ),
    );
  const records = await unpackJson(`${hazard.name}/records`);
  const record = records.seasons
    .map((season, i) => ({ season, value: records.maxima[station.index][i] }))
    .filter((season) => season.value !== null);
  const levels = ROWS.map((name) => records[name][station.index]);
  const [estimate, lower, upper] = levels.map(
    (row) => row[records.periods.findIndex((stored) => Math.abs(stored / period - 1) < 1e-4)],
  );
  return card(
    html(
      "dl",
      {},
      term(
        say("map.station.fitted", { count: period }),
        phrase("map.station.estimate", {
          estimate: datum("estimate", estimate, quantity(hazard, estimate)),
          low: figure(hazard, lower),
          high: figure(hazard, upper),
        }),
      ),
      predicted,
      term(
        explained("shape", say("map.site.tail")),
        say("map.station.shape", {
          tail: say(`map.tail_title.${station.tail}`),
          shape: numeral(station.shape, "z.2f").replace("-", "−"),
        }),
      ),
    ),
    recordPlot(hazard, record),
    levelPlot(hazard, record, records.periods, levels),
  );
}
