// The search box: coordinates, towns and stations.

const MOST_MATCHES = 7;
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

const searchNames = memo((place) => [place.name, ...(place.other_names ?? [place.id])].map(folded));

/** The best matches: whole names, then beginnings, then later words; towns before stations, largest first. */
function findPlaces(places, typed) {
  const text = folded(typed);
  const rank = (place) => {
    const [name, ...others] = searchNames(place);
    const tests = [
      name === text && !place.id,
      name === text || others.includes(text),
      name.startsWith(text),
      name.includes(` ${text}`),
      others.some((other) => other.startsWith(text)),
    ];
    return tests.indexOf(true);
  };
  const ranked = text ? places.map((place) => [rank(place), place]).filter(([order]) => order >= 0) : [];
  return ranked
    .sort(([one], [other]) => one - other)
    .slice(0, MOST_MATCHES)
    .map(([, place]) => place);
}

/** Wire up the box. `choose` takes a town, a station or bare coordinates; `fail` takes the text. */
function startSearch(places, choose, fail) {
  const [input, list] = [byId("place"), byId("matches")];
  let matches = [];
  let active = 0;

  function take(place) {
    if (place.name !== undefined) input.value = place.id ? stationTitle(place) : place.name;
    offer([]);
    if (matchMedia("(pointer: coarse)").matches) input.blur(); // to put the on-screen keyboard away
    choose(place);
  }

  function offer(offered, chosen = 0) {
    [matches, active] = [offered, chosen];
    const option = (place, i) =>
      html(
        "li",
        { id: `match-${i}`, role: "option", "aria-selected": String(i === active), click: () => take(place) },
        html("span", {}, place.id ? stationTitle(place) : place.name),
        html(
          "small",
          {},
          place.id
            ? say("map.search.station")
            : position({ latitude: rounded(place.latitude, 1), longitude: rounded(place.longitude, 1) }),
        ),
      );
    show(list, matches.map(option));
    list.hidden = !matches.length;
    input.setAttribute("aria-expanded", !list.hidden);
    input.setAttribute("aria-activedescendant", list.hidden ? "" : `match-${active}`);
  }

  input.addEventListener("input", () =>
    offer(readCoordinates(input.value) ? [] : findPlaces(places(), input.value)),
  );
  input.addEventListener("blur", () => offer([]));
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") offer([]);
    if (!step || !matches.length) return;
    event.preventDefault();
    offer(matches, (active + step + matches.length) % matches.length);
  });
  list.addEventListener("mousedown", (event) => event.preventDefault());
  byId("search").addEventListener("submit", (event) => {
    event.preventDefault();
    const place = readCoordinates(input.value) ?? matches[active] ?? findPlaces(places(), input.value)[0];
    if (place) take(place);
    else if (input.value.trim()) fail(input.value.trim());
  });
}
