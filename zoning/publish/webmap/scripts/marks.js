// Stations, towns and labels. Each label is set only where it finds room, the most important first.

const FONT = getComputedStyle(document.body).fontFamily;
const MOVED_COLOUR = "#a1005d";
const PIXELS_PER_TOWN = 18000;
const LEAST_SPACING = 32;
const SHIFTS = [
  [0, 0],
  [0, 0.35],
  [0, -0.35],
  [0.35, 0],
  [-0.35, 0],
  [0, 0.6],
  [0, -0.6],
];

const worldPlace = memo((place) => worldPoint(place.latitude, place.longitude));
const drawnTowns = memo((atlas) => rowsOf(atlas.backdrop.towns).filter((town) => !town.is_borough));

class Lettering {
  constructor(context, frame) {
    Object.assign(this, { context, frame, taken: [] });
    Object.assign(context, { textBaseline: "middle", textAlign: "center", lineJoin: "round" });
  }

  sees([x, y]) {
    return x > 0 && y > 0 && x < this.frame.width && y < this.frame.height;
  }

  covers(x, y) {
    return this.taken.some(
      (box) => !box.kind && Math.abs(box.x - x) < box.across + 3 && Math.abs(box.y - y) < box.up + 3,
    );
  }

  /** Write at the first free one of the places that `around` gives for the text's half width. */
  write(text, around, { size, weight = 400, colour, halo }) {
    const { context } = this;
    context.font = `${weight} ${size}px ${FONT}`;
    const [across, up] = [context.measureText(text).width / 2, size / 2];
    const free = ([x, y]) =>
      !this.taken.some(
        (box) => Math.abs(box.x - x) < box.across + across + 2 && Math.abs(box.y - y) < box.up + up + 2,
      );
    const place = around(across).find(free);
    if (!place) return false;
    this.taken.push({ x: place[0], y: place[1], across, up });
    Object.assign(context, { strokeStyle: halo, lineWidth: 3, fillStyle: colour });
    context.strokeText(text, ...place);
    context.fillText(text, ...place);
    return true;
  }
}

/** Draw the stations, unless they would bury the map. */
function drawStations(letters, stations) {
  const { context, frame } = letters;
  const seen = stations
    .map((station) => frame.pixel(worldPlace(station)))
    .filter((point) => letters.sees(point));
  const spacing = Math.sqrt((frame.width * frame.height) / (seen.length || 1));
  if (spacing < LEAST_SPACING) return false;
  const size = clamp(spacing / 18, 3, 5);
  Object.assign(context, { fillStyle: "#fff", strokeStyle: "#222", lineWidth: size > 4 ? 1.1 : 0.8 });
  for (const [x, y] of seen) {
    context.beginPath();
    context.moveTo(x, y - size);
    context.lineTo(x + 0.95 * size, y + 0.65 * size);
    context.lineTo(x - 0.95 * size, y + 0.65 * size);
    context.closePath();
    context.fill();
    context.stroke();
  }
  if (size > 3) letters.taken.push(...seen.map(([x, y]) => ({ x, y, across: 2, up: 2, kind: "station" })));
  return true;
}

/** The pixel of each label point in view, and the room around it. */
function labelPlaces(letters, labels) {
  const places = labels.map(([longitude, latitude, degrees]) => [
    ...letters.frame.pixel(worldPoint(latitude, longitude)),
    ((degrees / 360) * 256 * letters.frame.scale) / Math.cos(latitude * RADIAN),
  ]);
  return places.filter((place) => letters.sees(place));
}

function nameRegions(letters, hazard, regions) {
  for (const region of regions) {
    const zone = hazard.zones.find((zone) => zone.name === (region.zone ?? region.name));
    const text = zoneTitle(region);
    for (const [x, y, room] of labelPlaces(letters, region.labels)) {
      if (room < 2 + 3 * text.length) continue;
      const size = clamp(room / Math.max(1.6, 0.4 * text.length), 11, text.length > 4 ? 16 : 20);
      const around = () => SHIFTS.map(([across, down]) => [x + across * room, y + down * room]);
      letters.write(text, around, { size, weight: 700, colour: zone.ink, halo: zone.colour });
    }
  }
}

/** Name each neighbour once, at the place nearest to the middle of the area that has room to spare. */
function nameCountries(letters, countries, [x, y]) {
  for (const [name, labels] of Object.entries(countries)) {
    const needed = 4.5 * name.length;
    const places = labelPlaces(letters, labels).filter(
      (place) => place[2] > needed && letters.frame.shows(place[0], place[1], needed),
    );
    const cost = ([across, down, room]) => Math.hypot(across - x, down - y) - 3 * Math.min(room, needed + 30);
    places.sort((one, other) => cost(one) - cost(other));
    letters.write([...name.toUpperCase()].join("\u200a"), () => places.map((place) => place.slice(0, 2)), {
      size: 12,
      colour: "#6f6b62",
      halo: "transparent",
    });
  }
}

/** Write on each moved border, every so far, which two zones it parts. */
function nameBorders(letters, hazard, borders) {
  for (const { value, lines } of borders) {
    const below = hazard.zones.findIndex((zone) => zone.value === value);
    const above = hazard.zones[below + 1];
    const lower = hazard.zones[below].name;
    const text = above?.value
      ? say("map.legend.between", { lower, upper: above.name })
      : say("map.legend.below_study", { lower });
    for (const line of worldRings(lines)) {
      const points = line.map(letters.frame.pixel);
      for (let i = 1, due = 70; i < points.length; i++) {
        due -= Math.hypot(points[i][0] - points[i - 1][0], points[i][1] - points[i - 1][1]);
        if (due > 0 || !letters.sees(points[i])) continue;
        if (
          letters.write(text, () => [points[i]], {
            size: 11,
            weight: 700,
            colour: MOVED_COLOUR,
            halo: "#fff",
          })
        )
          due = 380;
      }
    }
  }
}

/** Draw at most so many towns, and return those whose turn did not come. */
function drawTowns(letters, towns, most) {
  const { context, frame } = letters;
  for (const [turn, town] of towns.entries()) {
    if (most <= 0) return towns.slice(turn);
    const [x, y] = frame.pixel(worldPlace(town));
    const within = (kind, pixels) =>
      letters.taken.some((box) => box.kind === kind && Math.hypot(box.x - x, box.y - y) < pixels);
    if (!letters.sees([x, y]) || within("town", 40) || letters.covers(x, y)) continue;
    const large = town.population >= 5e5 || town.index === 0;
    const around = (half) => [
      [x + half + 7, y],
      [x - half - 7, y],
      [x, y - 13],
      [x, y + 13],
      [x + half + 3, y + 11],
      [x - half - 3, y + 11],
    ];
    const style = {
      size: large ? 13 : 11.5,
      weight: large ? 600 : 400,
      colour: "#1c1c1c",
      halo: "rgb(255 255 255 / 0.8)",
    };
    if (!letters.write(town.name, around, style)) continue;
    most--;
    letters.taken.push({ x, y, across: 2, up: 2, kind: "town" });
    if (within("station", 4)) continue;
    Object.assign(context, { fillStyle: "#1c1c1c", strokeStyle: "#fff", lineWidth: 1 });
    context.beginPath();
    context.arc(x, y, large ? 3.2 : 2.5, 0, 2 * Math.PI);
    context.fill();
    context.stroke();
  }
  return [];
}

function marksPainter(atlas, state) {
  const { hazard, layer, stations, towns, streets } = state;
  return (context, frame) => {
    const letters = new Lettering(context, frame);
    byId("legend").classList.toggle("crowded", stations && !drawStations(letters, rowsOf(hazard.stations)));
    const [west, south, east, north] = atlas.backdrop.area_bounds;
    const [[left, top], [right, bottom]] = [worldPoint(north, west), worldPoint(south, east)].map(
      frame.pixel,
    );
    const most =
      (Math.min(right - left, frame.width) * Math.min(bottom - top, frame.height)) / PIXELS_PER_TOWN;
    const lesser = drawTowns(letters, towns && !streets ? drawnTowns(atlas) : [], 1 + most / 4);
    nameRegions(letters, hazard, { zones: hazard.zones, subregions: hazard.subregions }[layer] ?? []);
    nameBorders(letters, hazard, movedBorders(state));
    drawTowns(letters, lesser, Math.min(0.75 * most, 50));
    if (!streets) nameCountries(letters, atlas.backdrop.countries, [(left + right) / 2, (top + bottom) / 2]);
  };
}

/** The station that is drawn within some pixels of a position, if there is one. */
function stationAt(map, { hazard, stations }, { lat, lng }, pixels) {
  if (!stations || byId("legend").classList.contains("crowded")) return null;
  const point = worldPoint(lat, lng);
  let [best, reach] = [null, pixels / 2 ** map.getZoom()];
  for (const station of rowsOf(hazard.stations)) {
    const distance = point.distanceTo(worldPlace(station));
    if (distance < reach) [best, reach] = [station, distance];
  }
  return best;
}
