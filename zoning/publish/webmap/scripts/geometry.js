// Which polygon holds a site, by the rules of zones/locator.py.

const RADIAN = Math.PI / 180;

const nearMeridian = (longitude, centre) => longitude - 360 * Math.round((longitude - centre) / 360);

/** Positive, zero or negative as a point is left of, on or right of the line from a to b. */
function side([ay, ax], [by, bx], y, x) {
  const cross = (bx - ax) * (y - ay) - (by - ay) * (x - ax);
  if (Math.abs(cross) > 1e-10) return cross;
  // So near the line, rounding could give another zone than a query's.
  const [Ay, Ax, By, Bx, Y, X] = [ay, ax, by, bx, y, x].map((value) => BigInt(Math.round(value * 2 ** 100)));
  return Number((Bx - Ax) * (Y - Ay) - (By - Ay) * (X - Ax));
}

/** Whether rings hold a site. Their edges count as inside. */
function holds(rings, { latitude: y, longitude: x }) {
  let inside = false;
  for (const ring of rings) {
    for (let i = 1; i < ring.length; i++) {
      const [a, b] = [ring[i - 1], ring[i]];
      if (y < Math.min(a[0], b[0]) || y > Math.max(a[0], b[0]) || x > Math.max(a[1], b[1])) continue;
      const turn = side(a, b, y, x);
      if (turn === 0 && x >= Math.min(a[1], b[1])) return true;
      if (a[0] > y !== b[0] > y && turn > 0 === b[0] > a[0]) inside = !inside;
    }
  }
  return inside;
}

/** The distance from a site to rings. `offset` turns a vertex into metres from the site. */
function distanceTo(rings, offset) {
  let least = Infinity;
  for (const ring of rings) {
    let [ax, ay] = offset(ring[0]);
    for (const vertex of ring) {
      const [bx, by] = offset(vertex);
      const [dx, dy] = [bx - ax, by - ay];
      const share = clamp(-(ax * dx + ay * dy) / (dx * dx + dy * dy || 1), 0, 1);
      least = Math.min(least, Math.hypot(ax + share * dx, ay + share * dy));
      [ax, ay] = [bx, by];
    }
  }
  return least;
}

/** The angle between two sites at the Earth's centre, in radians. */
function arc(one, other) {
  const half = (key) => Math.sin(((one[key] - other[key]) * RADIAN) / 2) ** 2;
  const narrowing = Math.cos(one.latitude * RADIAN) * Math.cos(other.latitude * RADIAN);
  return 2 * Math.asin(Math.sqrt(half("latitude") + narrowing * half("longitude")));
}
