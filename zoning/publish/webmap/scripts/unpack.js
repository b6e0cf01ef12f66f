// Undoes packing.py. A part is unpacked when it is first needed, and then kept.

function memo(compute) {
  const known = new Map();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key);
  };
}

async function inflate(name) {
  const text = atob(document.getElementById(`part:${name}`).textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const reader = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(reader).arrayBuffer());
}

const unpackJson = memo(async (name) => JSON.parse(new TextDecoder().decode(await inflate(name))));

async function unpackGrid(name, width, step, Numbers = Float32Array) {
  const bytes = await inflate(name);
  const count = bytes.length / 4;
  const [values, columns] = [new Numbers(count), new Float64Array(width)];
  for (let i = 0, down = 0; i < count; i++) {
    const folded =
      bytes[i] | (bytes[count + i] << 8) | (bytes[2 * count + i] << 16) | (bytes[3 * count + i] << 24);
    down += (folded >>> 1) ^ -(folded & 1);
    columns[i % width] += down;
    values[i] = columns[i % width] * step;
  }
  return values;
}

/** Rings or lines, each a list of [latitude, longitude]. */
const unpackPaths = memo(({ scale, steps }) =>
  steps.map((path) => {
    const points = [];
    for (let i = 0, x = 0, y = 0; i < path.length; i += 2) {
      x += path[i];
      y += path[i + 1];
      points.push([y / scale, x / scale]);
    }
    return points;
  }),
);

/** A table that is stored by column, as a list of rows. */
const rowsOf = memo((columns) => {
  const names = Object.keys(columns);
  return columns[names[0]].map((_, index) => {
    const row = { index };
    for (const name of names) row[name] = columns[name][index];
    return row;
  });
});
