// The map's lines and polygons. Their looks are in map.css, where the legend's samples share them.

const PANES = { land: 150, fill: 310, lines: 320, marks: 450 };

const toBounds = ([west, south, east, north]) => L.latLngBounds([south, west], [north, east]);
const showsBorders = ({ layer, borders }) =>
  layer === "field" ? borders : layer !== "uncertainty" && layer !== "target";
const showsMoves = (state) =>
  showsBorders(state) && state.layer !== "subregions" && state.period in state.hazard.moved;
const movedBorders = (state) => (showsMoves(state) ? state.hazard.moved[state.period] : []);

/** Which of the kinds of thin evidence a layer marks. Under the subregions' hatching they could not be read. */
const thinKinds = ({ hazard, layer, thin }) =>
  Object.keys(hazard.thin).filter((kind) => thin && layer !== "subregions" && hazard.thin[kind].steps.length);

/** The paint that hatches a tail type in a colour. */
function hatching(atlas, tail, colour) {
  const [angle] = atlas.tails[tail].angles;
  if (angle === undefined) return "none";
  const id = `${tail}-${colour.slice(1)}`;
  if (!byId(id)) {
    const attributes = {
      id,
      width: 7,
      height: 7,
      patternUnits: "userSpaceOnUse",
      patternTransform: `rotate(${-angle})`,
    };
    byId("patterns").firstElementChild.append(
      svg("pattern", attributes, svg("path", { d: "M0 3.5h7", stroke: colour, "stroke-opacity": 0.6 })),
    );
  }
  return `url(#${id})`;
}

class Drawing {
  constructor(atlas, map) {
    Object.assign(this, { atlas, map, renderers: {} });
    for (const [pane, zIndex] of Object.entries(PANES)) {
      Object.assign(map.createPane(pane).style, { zIndex, pointerEvents: "none" });
      this.renderers[pane] = L.svg({ pane, padding: 0.3 });
    }
    const { land, borders } = atlas.backdrop;
    this.polygon(land, "land", "land").addTo(map);
    this.line(borders, "land", "frontier").addTo(map);
    this.field = new Sheet(map, "fill");
    this.marks = new Sheet(map, "marks");
    this.shapes = L.layerGroup().addTo(map);
  }

  options(pane, className) {
    return {
      renderer: this.renderers[pane],
      className,
      interactive: false,
      smoothFactor: 0.3,
      fillOpacity: 1,
    };
  }

  polygon(packed, pane, className, fillColor) {
    return L.polygon(unpackPaths(packed), { ...this.options(pane, className), fillColor });
  }

  line(packed, pane, className) {
    return L.polyline(unpackPaths(packed), this.options(pane, className));
  }

  *shapesOf(state) {
    const { hazard, layer } = state;
    if (layer === "zones" || layer === "subregions") {
      for (const zone of hazard.zones) yield this.polygon(zone.rings, "fill", "zone", zone.colour);
    }
    if (layer === "subregions") {
      for (const region of hazard.subregions) {
        const { ink } = hazard.zones.find((zone) => zone.name === region.zone);
        yield this.polygon(region.rings, "lines", "subregion", hatching(this.atlas, region.tail, ink));
      }
      yield this.polygon(hazard.tails.weak, "lines", "weak");
    }
    for (const kind of thinKinds(state)) yield this.polygon(hazard.thin[kind], "lines", kind);
    if (showsBorders(state))
      for (const zone of hazard.zones) yield this.line(zone.rings, "lines", "zone-border");
    if (layer === "zones") {
      for (const { limit } of hazard.laws) if (limit) yield this.line(limit, "lines", "sub-area");
      for (const local of hazard.local_values) {
        yield L.circle([local.latitude, local.longitude], {
          ...this.options("lines", "local"),
          radius: 1000 * local.radius_km,
        });
      }
    }
    yield this.line(this.atlas.backdrop.outline, "lines", "outline");
    for (const { lines } of movedBorders(state)) {
      yield this.line(lines, "lines", "moved-casing");
      yield this.line(lines, "lines", "moved");
    }
  }

  draw(state, fieldPaint) {
    this.shapes.clearLayers();
    for (const shape of this.shapesOf(state)) this.shapes.addLayer(shape);
    this.field.use(fieldPaint);
    this.marks.use(marksPainter(this.atlas, state));
  }
}
