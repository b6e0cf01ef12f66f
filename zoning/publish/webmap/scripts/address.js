// The page's state, and its form after the # of the address.

const LAYERS = ["zones", "subregions", "field", "uncertainty", "target"];
const SHOWN = ["stations", "towns", "borders", "thin"];
const TOGGLES = [...SHOWN, "streets"];
const ALTITUDES = [-500, 9000];
// OpenStreetMap refuses its tiles to a page that names no web site as its origin.
const served = location.protocol.startsWith("http");

// A hazard with a source is an official map alone, which has no estimates.
const layersOf = (hazard) =>
  hazard.source
    ? ["zones"]
    : LAYERS.filter((name) => (name !== "subregions" || hazard.tails) && (name !== "target" || hazard.target));
const periodOf = (hazard, period) => (hazard.periods.includes(period) ? period : hazard.return_period);

/** Metres from "85.5", "85,5" or "1 400 m", or else the reason why the text cannot be used. */
function readAltitude(typed) {
  if (!typed.trim()) return { metres: null };
  const text = typed
    .replace(/[−–]/, "-")
    .replace(/(?<=\d)\s(?=\d{3}(?!\d))|\s*[mм]\s*$/gi, "")
    .trim();
  const refused = (code, parameters) => ({ metres: null, fault: message(code, parameters) });
  if (/^\+?[1-9][.,]\d{3}$/.test(text))
    return refused("map.altitude.ambiguous", { text, whole: text.replace(/[.,]/, "") });
  const metres = /^[-+]?\d+([.,]\d*)?$/.test(text) ? Number(text.replace(",", ".")) : NaN;
  const [low_m, high_m] = ALTITUDES;
  return metres >= low_m && metres <= high_m ? { metres } : refused("map.altitude.invalid", { low_m, high_m });
}

/** A site that is a town takes the town's name and height. */
const siteOf = (atlas, { name, geonames, height_m, latitude, longitude }) => ({
  name,
  geonames,
  height_m,
  latitude,
  longitude: nearMeridian(longitude, atlas.centre_longitude),
});

/** The state that an address describes. What makes no sense takes its default, and gets a notice. */
function readAddress(atlas) {
  const given = new URLSearchParams(location.hash.slice(1));
  const numbers = (key, ...limits) => {
    const values = (given.get(key) ?? "").split(",").map((text) => (text.trim() ? Number(text) : NaN));
    const fits =
      values.length === limits.length &&
      limits.every(([low, high], i) => values[i] >= low && values[i] <= high);
    return fits ? values : null;
  };
  const place = (values) => values && siteOf(atlas, { latitude: values[0], longitude: values[1] });
  const named = atlas.hazards.find((hazard) => hazard.name === given.get("hazard"));
  const hazard = named ?? atlas.hazards[0];
  const point = place(numbers("site", [-90, 90], [-180, 360]));
  const view = numbers("view", [-90, 90], [-180, 360], [0, 20]);
  const town = rowsOf(atlas.backdrop.towns).find(
    (town) => town.geonames === given.get("town") && (!given.get("site") || (point && arc(town, point) < 1e-7)),
  );
  const site = town ? siteOf(atlas, town) : point;
  const years = Number(given.get("years"));
  const understood = {
    hazard: named,
    layer: layersOf(hazard).find((name) => name === given.get("layer")),
    years: hazard.periods.find((period) => period === years),
    site: point,
    town,
    altitude: site && readAltitude(given.get("altitude") ?? "").metres,
    station: rowsOf(hazard.stations).find((station) => station.id === given.get("station")),
    view,
    ...Object.fromEntries(SHOWN.map((name) => [name, ["0", "1"].find((on) => on === given.get(name))])),
  };
  const unused = ([key, value]) =>
    key === "years" && value === given.get(key) && years > 1
      ? message("map.link.years", { asked: years, count: hazard.return_period })
      : message("map.link.unused", { setting: `${key}=${value}` });
  const isUsed = ([key, value]) =>
    Object.hasOwn(understood, key) && (understood[key] ?? null) !== null && value === given.get(key);
  return {
    hazard,
    layer: understood.layer ?? "zones",
    period: understood.years ?? hazard.return_period,
    ...Object.fromEntries(SHOWN.map((name) => [name, understood[name] !== "0"])),
    // A link must not make its reader's browser call on another host.
    streets: false,
    site,
    altitude: understood.altitude,
    station: understood.station ?? null,
    view: view && { ...place(view), zoom: view[2] },
    notices: [...given].filter((pair) => pair[1] && !isUsed(pair)).map(unused),
  };
}

function addressOf(state, map) {
  const { lat, lng } = map.getCenter();
  const { site } = state;
  const entries = {
    hazard: state.hazard.name,
    layer: state.layer,
    years: state.period,
    view: [rounded(lat, 5), usualLongitude(rounded(lng, 5)), rounded(map.getZoom(), 2)],
    site: site && [site.latitude, usualLongitude(site.longitude)],
    town: site?.geonames ?? null,
    // With three decimals it could be taken for thousands.
    altitude: state.altitude === null ? null : String(state.altitude).replace(/\.\d{3}$/, "$&0"),
    station: state.station && encodeURIComponent(state.station.id),
    ...Object.fromEntries(SHOWN.map((name) => [name, state[name] ? null : 0])),
  };
  const kept = Object.entries(entries).filter(([, value]) => value !== null);
  return `#${kept.map((pair) => pair.join("=")).join("&")}`;
}

/** With `keep`, the state stays in the history too, for Back to return to. */
function writeAddress(state, map, keep = false) {
  try {
    history.replaceState(null, "", addressOf(state, map));
    if (keep) history.pushState(null, "", location.hash);
  } catch {
    // In a notebook's frame the page has no address of its own, and Safari limits how often one may change.
  }
}
