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

/** The state that an address describes. Whatever is missing or makes no sense takes its default. */
function readAddress(atlas) {
  const given = new URLSearchParams(location.hash.slice(1));
  const numbers = (key, ...limits) => {
    const values = (given.get(key) ?? "").split(",").map((text) => (text.trim() ? Number(text) : NaN));
    const fits =
      values.length === limits.length &&
      limits.every(([low, high], i) => values[i] >= low && values[i] <= high);
    return fits ? values : null;
  };
  const place = ([latitude, longitude]) => ({
    latitude,
    longitude: nearMeridian(longitude, atlas.centre_longitude),
  });
  const hazard = atlas.hazards.find((hazard) => hazard.name === given.get("hazard")) ?? atlas.hazards[0];
  const site = numbers("site", [-90, 90], [-180, 360]);
  const view = numbers("view", [-90, 90], [-180, 360], [0, 20]);
  const town =
    site &&
    rowsOf(atlas.backdrop.towns).find(
      (town) => town.latitude === site[0] && usualLongitude(town.longitude) === site[1],
    );
  return {
    hazard,
    layer: layersOf(hazard).includes(given.get("layer")) ? given.get("layer") : "zones",
    period: periodOf(hazard, Number(given.get("years"))),
    ...Object.fromEntries(SHOWN.map((name) => [name, given.get(name) !== "0"])),
    // A link must not make its reader's browser call on another host.
    streets: false,
    site: site && { ...place(site), name: town?.name },
    altitude: site && (numbers("altitude", ALTITUDES)?.[0] ?? null),
    station: rowsOf(hazard.stations).find((station) => station.id === given.get("station")) ?? null,
    view: view && { ...place(view), zoom: view[2] },
  };
}

function writeAddress(state, map) {
  const { lat, lng } = map.getCenter();
  const { site } = state;
  const entries = {
    hazard: state.hazard.name,
    layer: state.layer,
    years: state.period,
    view: [rounded(lat, 5), usualLongitude(rounded(lng, 5)), rounded(map.getZoom(), 2)],
    site: site && [site.latitude, usualLongitude(site.longitude)],
    altitude: state.altitude,
    station: state.station && encodeURIComponent(state.station.id),
    ...Object.fromEntries(SHOWN.map((name) => [name, state[name] ? null : 0])),
  };
  const kept = Object.entries(entries).filter(([, value]) => value !== null);
  try {
    history.replaceState(null, "", `#${kept.map((pair) => pair.join("=")).join("&")}`);
  } catch {
    // In a notebook's frame the page has no address of its own, and Safari limits how often one may change.
  }
}
