// A canvas that covers the view and a margin, and is painted afresh whenever the map comes to rest.

const MARGIN = 0.15;

/** Web Mercator at zoom 0, where the world is 256 pixels wide. */
const worldPoint = (latitude, longitude) => L.CRS.EPSG3857.latLngToPoint(L.latLng(latitude, longitude), 0);

class Sheet {
  constructor(map, pane) {
    this.map = map;
    this.canvas = html("canvas");
    this.paint = null;
    this.overlay = L.svgOverlay(this.canvas, map.getBounds(), { pane }).addTo(map);
    map.on("moveend", () => this.refresh());
  }

  /** `paint` takes a context in CSS pixels and the frame; null leaves the sheet blank. */
  use(paint) {
    this.paint = paint;
    this.refresh();
  }

  refresh() {
    const { map, canvas } = this;
    const size = map.getSize();
    const margin = size.multiplyBy(MARGIN).round();
    const corner = map.getPixelBounds().min.round().subtract(margin);
    const { x: width, y: height } = size.add(margin.multiplyBy(2));
    const density = this.paint ? Math.min(devicePixelRatio, 2) : 0;
    [canvas.width, canvas.height] = [width * density, height * density];
    this.overlay.setBounds(L.latLngBounds(map.unproject(corner), map.unproject(corner.add([width, height]))));
    if (!this.paint) return;
    const scale = 2 ** map.getZoom();
    const context = canvas.getContext("2d");
    context.scale(density, density);
    const [box, legend] = [map.getContainer(), byId("legend")].map((element) =>
      element.getBoundingClientRect(),
    );
    const underLegend = (x, y) =>
      !cramped() && x - margin.x + box.left > legend.left - 8 && y - margin.y + box.top > legend.top - 12;
    this.paint(context, {
      width,
      height,
      scale,
      pixel: ({ x, y }) => [x * scale - corner.x, y * scale - corner.y],
      shows: (x, y, across) =>
        Math.abs(x - width / 2) < size.x / 2 - across - 8 &&
        Math.abs(y - height / 2) < size.y / 2 - 16 &&
        !underLegend(x + across, y),
      degrees: (x, y) => map.unproject(corner.add([x, y])),
    });
  }
}
