// Holds the state, and brings the map, the panel and the address into line with it.

const CLICK_DECIMALS = 4;
const PIN = "M10 28C8 21 0 17 0 10a10 10 0 0 1 20 0c0 7-8 11-10 18zm0-21a3 3 0 1 0 .01 0z";

/** Fill a fieldset with radio buttons. Those that are there already stay, so that they keep the focus. */
function showChoice(id, options, chosen) {
  const box = byId(id).lastElementChild;
  if (
    [...box.querySelectorAll("input")].map((input) => input.value).join() !==
    options.map(([value]) => value).join()
  ) {
    show(
      box,
      options.map(([value, text, suffix = null]) =>
        html(
          "label",
          {},
          html("input", { type: "radio", name: id, value }),
          html("span", { "data-suffix": suffix }, text),
        ),
      ),
    );
  }
  byId("controls").querySelector(`[name=${id}][value="${chosen}"]`).checked = true;
  byId(id).hidden = options.length < 2;
}

/** Leaflet's scale bar, which has no option for the names of its units. */
const ScaleBar = L.Control.Scale.extend({
  _updateMetric(most) {
    const metres = this._getRoundNum(most);
    const text = say(metres < 1000 ? "map.metres" : "map.kilometres", { metres, kilometres: metres / 1000 });
    this._updateScale(this._mScale, text, metres / most);
  },
});

class Page {
  constructor(atlas, map, streets) {
    Object.assign(this, {
      atlas,
      map,
      streets,
      state: readAddress(atlas),
      shown: {},
      answers: [],
      queue: Promise.resolve(),
    });
    this.showControls();
    showLegend(atlas, this.state);
    this.frame(this.state.view);
    map.setMaxBounds(toBounds(atlas.backdrop.bounds));
    this.drawing = new Drawing(atlas, map);
    const drop = svg("svg", { viewBox: "0 0 20 28" }, svg("path", { d: PIN }));
    const pin = L.divIcon({ className: "pin", html: drop, iconSize: [20, 28], iconAnchor: [10, 28] });
    this.pin = L.marker([0, 0], { icon: pin, interactive: false, keyboard: false });
    this.popup = L.popup({
      minWidth: 300,
      maxWidth: 300,
      closeOnClick: false,
      closeOnEscapeKey: false,
      closeButton: false,
      offset: [0, 0],
      // Clear of the zoom buttons and the legend.
      autoPanPaddingTopLeft: [52, 8],
      autoPanPaddingBottomRight: [byId("legend").offsetWidth + 20, 8],
    });
    this.addControls();
    byId("terms").append(...termsFor(atlas.hazards).map(explanation));
    this.seek();
    this.listen();
    this.change({});
  }

  /** Show a view, or else the whole area clear of the legend. */
  frame(view) {
    const { map } = this;
    const { area_bounds } = this.atlas.backdrop;
    map.invalidateSize();
    const legend = cramped() || !byId("legend").open ? 0 : byId("legend").offsetWidth + 12;
    const edge = cramped() ? 10 : 28;
    map.options.minZoom = 0;
    const least = map.getBoundsZoom(toBounds(area_bounds), false, L.point(2 * edge + legend, 2 * edge)) - 0.5;
    map.options.minZoom = Math.max(least, 0);
    if (view) map.setView([view.latitude, view.longitude], view.zoom, { animate: false });
    else
      map.fitBounds(toBounds(area_bounds), {
        paddingTopLeft: [edge, edge],
        paddingBottomRight: [edge + legend, edge],
        animate: false,
      });
  }

  addControls() {
    const { map } = this;
    L.control
      .zoom({ zoomInTitle: say("map.page.zoom_in"), zoomOutTitle: say("map.page.zoom_out") })
      .addTo(map);
    const whole = L.control({ position: "topleft" });
    const icon = svg(
      "svg",
      { viewBox: "0 0 16 16", "aria-hidden": "true" },
      svg("path", { d: "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4" }),
    );
    const button = html(
      "button",
      {
        class: "whole",
        title: say("map.page.whole_area"),
        "aria-label": say("map.page.whole_area"),
        click: () => this.frame(null),
      },
      icon,
    );
    L.DomEvent.disableClickPropagation(button);
    whole.onAdd = () => html("div", { class: "leaflet-bar" }, button);
    whole.addTo(map);
    L.control.attribution({ prefix: false, position: "bottomleft" }).addTo(map);
    new ScaleBar({ imperial: false, maxWidth: cramped() ? 90 : 140 }).addTo(map);
    byId("toggles").streets.parentElement.hidden = !served;
  }

  listen() {
    const { map, atlas } = this;
    const pick = ({ lat, lng }, pixels) => {
      const site = { latitude: rounded(lat, CLICK_DECIMALS), longitude: rounded(lng, CLICK_DECIMALS) };
      this.choose(site, stationAt(map, this.state, { lat, lng }, pixels));
    };
    map.on("click", (event) => pick(event.latlng, event.originalEvent.pointerType === "touch" ? 9 : 7));
    map.on("mousemove", (event) => {
      const station = stationAt(map, this.state, event.latlng, 7);
      map.getContainer().classList.toggle("over-station", Boolean(station));
      map.getContainer().title = station ? stationTitle(station) : "";
    });
    map.on(
      "keydown",
      ({ originalEvent: event }) =>
        event.key === "Enter" && event.target === map.getContainer() && pick(map.getCenter(), 7),
    );
    // Leaflet takes the focus by script on a click, which browsers then show as if a key had moved it.
    for (const type of ["pointerdown", "keydown"])
      addEventListener(type, () => document.body.classList.toggle("pointing", type !== "keydown"), true);
    map.on("moveend", () => writeAddress(this.state, map));
    // A phone's keyboard, or turning it, changes the map's size. In print it has none.
    new ResizeObserver(([{ contentRect }]) => {
      if (!contentRect.height) return;
      const { site } = this.state;
      const wasInView = site && map.getBounds().contains([site.latitude, site.longitude]);
      map.invalidateSize();
      if (wasInView) this.seek();
    }).observe(map.getContainer());
    addEventListener("beforeprint", () => showRecord(atlas, this.shown, this.answers));
    document.addEventListener(
      "keydown",
      (event) => event.key === "Escape" && this.state.station && this.closeStation(),
    );
    addEventListener("hashchange", () => {
      const state = readAddress(atlas);
      byId("place").value = "";
      this.change({ ...state, streets: this.state.streets });
      this.frame(state.view);
      this.seek();
    });
    byId("controls").addEventListener("change", ({ target: { name, value } }) => {
      this.change({ notices: [] });
      if (name === "hazards")
        this.change({ hazard: atlas.hazards.find((hazard) => hazard.name === value), station: null });
      else this.change(name === "layers" ? { layer: value } : { period: Number(value) });
    });
    byId("toggles").addEventListener("change", ({ target }) =>
      this.change({ [target.name]: target.checked }),
    );
    const [longitude, latitude] = atlas.hazards[0].zones[0].labels[0];
    const example = { latitude, longitude: usualLongitude(longitude) };
    startSearch(
      (text) => findPlaces(atlas, [...rowsOf(atlas.backdrop.towns), ...rowsOf(this.state.hazard.stations)], text),
      (place) => this.visit(place),
      (text) => this.change({ notices: [message("map.search.unknown", { text, ...example })] }),
    );
  }

  /** Make a town, a station or bare coordinates the site, and open a station's card or none. */
  choose(place, station) {
    this.advance({ site: siteOf(this.atlas, place), altitude: null, station, notices: [] });
  }

  /** Choose a place that may be out of view. */
  visit(place) {
    this.choose(place, place.id ? place : null);
    this.seek();
  }

  /** Bring the whole of the pin into view, clear of the legend. */
  seek() {
    const { map, state } = this;
    if (!state.site || !this.atlas.plane.covers(state.site)) return;
    const point = L.latLng(state.site.latitude, state.site.longitude);
    const [{ x, y }, size] = [map.latLngToContainerPoint(point), map.getSize()];
    const legend = cramped() ? { offsetWidth: 0, offsetHeight: 0 } : byId("legend");
    const hidden = x > size.x - legend.offsetWidth - 20 && y > size.y - legend.offsetHeight - 12;
    if (hidden || x < 12 || x > size.x - 12 || y < 32 || y > size.y - 4) map.panTo(point, { animate: false });
  }

  /** A change that Back undoes. */
  advance(changes) {
    writeAddress(this.state, this.map, true);
    this.change(changes);
  }

  closeStation() {
    this.change({ station: null });
    this.map.getContainer().focus({ preventScroll: true });
  }

  /** Grids are unpacked in the background, so changes wait their turn, and a run of them is drawn once. */
  change(changes) {
    const state = { ...this.state, ...changes };
    state.period = periodOf(state.hazard, state.period);
    if (!layersOf(state.hazard).includes(state.layer)) state.layer = "zones";
    this.state = state;
    document.body.setAttribute("aria-busy", "true");
    this.queue = this.queue.then(() => state === this.state && this.render(state)).catch(showFailure);
  }

  showControls() {
    const { hazard, layer, period } = this.state;
    showChoice(
      "hazards",
      this.atlas.hazards.map(({ name, label }) => [name, label]),
      hazard.name,
    );
    showChoice(
      "layers",
      layersOf(hazard).map((name) => [name, say(`map.layer.${name}`)]),
      layer,
    );
    showChoice(
      "periods",
      hazard.periods.map((years) => [years, numeral(years), say("map.page.period_suffix", { count: years })]),
      period,
    );
    byId("toggles").thin.parentElement.hidden = !thinKinds({ hazard, layer, thin: true }).length;
    byId("toggles").borders.parentElement.hidden = layer !== "field";
    byId("toggles").stations.parentElement.hidden = Boolean(hazard.source);
    for (const name of TOGGLES) byId("toggles")[name].checked = this.state[name];
  }

  async render(state) {
    const { atlas, map } = this;
    const differs = (...keys) => keys.some((key) => state[key] !== this.shown[key]);
    this.showControls();
    if (differs("hazard", "layer", "period", ...TOGGLES)) {
      const painter = await painterFor(atlas, state);
      showLegend(atlas, state);
      this.drawing.draw(state, painter);
      map[state.streets ? "addLayer" : "removeLayer"](this.streets);
      document.body.classList.toggle("streets", state.streets);
    }
    if (differs("hazard", "period", "site", "altitude")) await this.showSite(state, differs("site"));
    if (differs("notices")) show(byId("notices"), state.notices.map(warning));
    if (differs("site") || (differs("notices") && state.notices.length)) byId("answer").parentElement.scrollTop = 0;
    if (differs("station", "period")) await this.showStation(state, differs("station"));
    this.shown = state;
    writeAddress(this.state, map);
    if (state === this.state) document.body.setAttribute("aria-busy", "false");
  }

  async showSite(state, isNew) {
    const clear = () => {
      byId("place").value = "";
      this.advance({ site: null, altitude: null, station: null, notices: [] });
      this.map.getContainer().focus({ preventScroll: true });
    };
    this.answers = await answersFor(this.atlas, state);
    const content = panelFor(this.atlas, state, this.answers, {
      change: (changes) => this.change(changes),
      advance: (changes) => this.advance(changes),
      visit: (place) => this.visit(place),
      link: () => location.href.split("#")[0] + addressOf(this.state, this.map),
      clear,
    });
    // While an altitude is being typed, its field must stay as it is.
    const cards =
      !isNew &&
      document.activeElement.id === "altitude" &&
      present([content]).find((part) => part.id === "cards");
    if (cards) byId("cards").replaceWith(cards);
    else show(byId("answer"), content);
    if (state.site) this.pin.setLatLng([state.site.latitude, state.site.longitude]).addTo(this.map);
    else this.pin.remove();
  }

  /** A small map has no room for a popup, so there the card goes at the top of the panel. */
  async showStation(state, isNew) {
    const { station } = state;
    document.querySelector("aside > .station-card")?.remove();
    if (!station) return this.popup.remove();
    const card = await stationCard(this.atlas, state);
    card.append(
      html(
        "button",
        { class: "close", "aria-label": say("map.station.close"), click: () => this.closeStation() },
        "×",
      ),
    );
    if (cramped()) byId("answer").before(card);
    else this.popup.setLatLng([station.latitude, station.longitude]).setContent(card).openOn(this.map);
    if (!isNew) return;
    card.focus({ preventScroll: true });
    if (cramped()) card.parentElement.scrollTop = 0;
  }
}

function showFailure(error) {
  show(byId("answer"), warning(message("map.page.failure")));
  console.error(error);
}

async function start() {
  const atlas = await unpackJson("atlas");
  atlas.plane = await Plane.unpack(atlas.mesh);
  for (const hazard of atlas.hazards) hazard.grids = new Grids(hazard, atlas.plane);
  // In a hidden frame the map has no size yet, and so no view that fits.
  await new Promise((resolve) => {
    new ResizeObserver(([{ contentRect }]) => contentRect.width && contentRect.height && resolve()).observe(
      map_atlas.getContainer(),
    );
  });
  new Page(atlas, map_atlas, tile_layer_streets);
}

start().catch(showFailure);
