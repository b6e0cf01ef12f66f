// The search box: coordinates, towns and stations.

const MOST_MATCHES = 7;
const RUSSIAN_POINTS = { С: "N", Ю: "S", В: "E", З: "W" };
const PLAIN_LETTERS = { ł: "l", ø: "o", đ: "d", ð: "d", ß: "ss", æ: "ae", œ: "oe", þ: "th", ı: "i" };

/** Text without case, accents and punctuation, so that "lodz" finds Łódź. */
const folded = (text) =>
  text
    .toLowerCase()
    .normalize("NFD")
    .replace(/[\p{M}'’ʼ`]/gu, "")
    .replace(/[łøđðßæœþı]/g, (letter) => PLAIN_LETTERS[letter])
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();

/** Degrees from "52.2", "-6,5" or "52°13′48″ N", and the axis if a letter tells it. */
function readAngle(text) {
  const number = String.raw`(\d+(?:[.,]\d+)?)`;
  const form = `^([NSEW]?) ?([-+]?)${number}(?:(?: ?[°:] ?| )(?:${number}(?:(?: ?[':] ?| )(?:${number} ?"?)?)?)?)? ?([NSEW]?)$`;
  const match = text.trim().match(form);
  if (!match) return null;
  const [, before, sign, ...rest] = match;
  const letter = before + rest.pop();
  const parts = rest.filter(Boolean).map((part) => Number(part.replace(",", ".")));
  const sound = parts.slice(1).every((part) => part < 60) && parts.slice(0, -1).every(Number.isInteger);
  // Bare figures with spaces between them could be cut in two at several places.
  const marked = parts.length === 1 || letter || /[°:]/.test(text);
  if (!sound || !marked || letter.length > 1 || (letter && sign)) return null;
  const degrees =
    parts.length > 1
      ? rounded(
          parts.reduce((sum, part, i) => sum + part / 60 ** i, 0),
          6,
        )
      : parts[0];
  return {
    degrees: /[-SW]/.test(sign + letter) ? -degrees : degrees,
    axis: letter && (/[NS]/.test(letter) ? "y" : "x"),
  };
}

/** The site that a text gives, latitude first unless letters say otherwise. Null unless it has one reading. */
function readCoordinates(typed) {
  const text = typed
    .replace(/[º˚]/g, "°")
    .replace(/[″”]|''/g, '"')
    .replace(/[′’]/g, "'")
    .replace(/[−–]/g, "-")
    .replace(/[\s()]+/g, " ")
    .toUpperCase()
    .replace(/([СЮ])(?:\.? ?Ш)?\.?|([ВЗ])(?:\.? ?Д)?\.?/g, (_, up, across) => RUSSIAN_POINTS[up ?? across])
    .trim();
  const readings = new Map();
  for (const { index, 0: gap } of text.matchAll(/ ?[,;/] ?| |(?<=[NSEW])(?=\d)/g)) {
    // "52,23" is half of a pair with decimal commas as likely as a whole pair.
    if (gap === "," && !/[.°NSEW-]/.test(text)) continue;
    const pair = [text.slice(0, index), text.slice(index + gap.length)].map(readAngle);
    if (pair.includes(null) || (pair[0].axis && pair[0].axis === pair[1].axis)) continue;
    if (pair[0].axis === "x" || pair[1].axis === "y") pair.reverse();
    const [latitude, longitude] = pair.map((angle) => angle.degrees);
    if (Math.abs(latitude) <= 90 && longitude >= -180 && longitude <= 360) {
      readings.set(`${latitude} ${longitude}`, { latitude, longitude });
    }
  }
  return readings.size === 1 ? [...readings.values()][0] : null;
}

const placeTitle = (place) => (place.id ? stationTitle(place) : place.name);
const searchNames = memo((place) =>
  [[place.name, ...(place.names ?? [place.id])], place.other_names ?? []].map((names) => names.map(folded)),
);
const WHOLE_NAME_RANKS = 3;

/** Places by how well they match a name: whole names, then beginnings, then later words; largest first. */
function ranked(places, text) {
  const rank = (place) => {
    const [usual, others] = searchNames(place);
    const tests = [
      usual.includes(text) && !place.id,
      usual.includes(text),
      others.includes(text),
      usual.some((name) => name.startsWith(text)),
      usual.some((name) => name.includes(` ${text}`)),
      others.some((name) => name.startsWith(text)),
    ];
    return tests.indexOf(true);
  };
  const matches = text ? places.map((place) => ({ place, rank: rank(place) })) : [];
  return matches.filter(({ rank }) => rank >= 0).sort((one, other) => one.rank - other.rank);
}

/**
 * The `matches` of a text, and those of them that it names in full, which are `exact`. After a comma or in
 * brackets may come a town's region or its country.
 */
function findPlaces(atlas, places, typed) {
  let found = ranked(places, folded(typed));
  if (!found.length) {
    const [name, ...wider] = typed.split(/[,(]/).map(folded);
    const liesIn = ({ country, region }, text) =>
      country &&
      (atlas.backdrop.country_names[country].map(folded).includes(text) ||
        ` ${folded(region)} `.includes(` ${text} `));
    found = ranked(places, name).filter(({ place }) => wider.every((text) => !text || liesIn(place, text)));
  }
  const exact = found.filter(({ rank }) => rank === found[0].rank && rank < WHOLE_NAME_RANKS);
  const matches = found.slice(0, Math.max(MOST_MATCHES, exact.length));
  return { matches: matches.map(({ place }) => place), exact: exact.map(({ place }) => place) };
}

/** What tells a place from its namesakes. GeoNames has the regions' names in English alone. */
const placeDetails = (place) =>
  present([
    place.id && say("map.search.station"),
    WORDINGS["map.language"] === "en" && place.region,
    place.population && say("map.search.people", { count: place.population }),
    position({ latitude: rounded(place.latitude, 2), longitude: rounded(place.longitude, 2) }),
  ]).join(" · ");

/** Wire up the box. `choose` takes a town, a station or bare coordinates; `fail` takes the text. */
function startSearch(find, choose, fail) {
  const [input, list] = [byId("place"), byId("matches")];
  let matches = [];
  let active = -1;

  function take(place) {
    if (place.name !== undefined) input.value = placeTitle(place);
    offer([]);
    if (matchMedia("(pointer: coarse)").matches) input.blur(); // to put the on-screen keyboard away
    choose(place);
  }

  function offer(offered, chosen = -1, question = null) {
    [matches, active] = [offered, chosen];
    const option = (place, i) =>
      html(
        "li",
        { id: `match-${i}`, role: "option", "aria-selected": String(i === active), click: () => take(place) },
        html("span", {}, placeTitle(place)),
        html("small", {}, placeDetails(place)),
      );
    show(list, question && html("li", { role: "alert", class: "warning" }, question), matches.map(option));
    list.hidden = !matches.length;
    input.setAttribute("aria-expanded", !list.hidden);
    input.setAttribute("aria-activedescendant", active < 0 ? "" : `match-${active}`);
    byId(`match-${active}`)?.scrollIntoView({ block: "nearest" });
  }

  input.addEventListener("input", () => offer(readCoordinates(input.value) ? [] : find(input.value).matches));
  input.addEventListener("blur", () => offer([]));
  input.addEventListener("keydown", (event) => {
    const next = { ArrowDown: active + 1, ArrowUp: Math.max(active, 0) - 1 + matches.length }[event.key];
    if (event.key === "Escape") offer([]);
    if (next === undefined || !matches.length) return;
    event.preventDefault();
    offer(matches, next % matches.length);
  });
  list.addEventListener("mousedown", (event) => event.preventDefault());
  byId("search").addEventListener("submit", (event) => {
    event.preventDefault();
    const text = input.value.trim();
    const meant = readCoordinates(text) ?? matches[active];
    if (meant) return take(meant);
    const { matches: near, exact } = find(text);
    if (exact.length === 1) return take(exact[0]);
    if (!near.length) return text && fail(text);
    input.focus();
    offer(near, -1, say(exact.length ? "map.search.namesakes" : "map.search.partial", { text }));
  });
}
