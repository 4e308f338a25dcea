// Polygons as lists of rings. A point is inside if an odd number of rings enclose it.

/**
 * @typedef {number[][]} Ring points; the first is not repeated
 * @typedef {{low: number[], high: number[]}} Edge
 */

/** @param {Ring[]} rings @param {number} x @param {number} y */
export function contains(rings, x, y) {
  let inside = false;
  for (const ring of rings) {
    for (let i = 0, j = ring.length - 1; i < ring.length; j = i++) {
      const a = ring[i], b = ring[j];
      if (a[1] > y !== b[1] > y && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])) {
        inside = !inside;
      }
    }
  }
  return inside;
}

/** @param {Edge} edge @param {number} y */
const xAt = ({ low, high }, y) => low[0] + (y - low[1]) / (high[1] - low[1]) * (high[0] - low[0]);

/** @param {Ring[]} rings @returns {Edge[]} */
function slopingEdges(rings) {
  const edges = rings.flatMap((ring) => ring.map((a, i) => {
    const b = ring[(i + 1) % ring.length];
    return a[1] < b[1] ? { low: a, high: b } : { low: b, high: a };
  }));
  return edges.filter(({ low, high }) => low[1] < high[1]);
}

/**
 * Cuts a polygon into trapezoids, each of four corners. A line sweeps upward, and a trapezoid
 * lasts for as long as the same two edges bound it.
 * @param {Ring[]} rings
 */
export function trapezoids(rings) {
  const waiting = slopingEdges(rings).sort((a, b) => b.low[1] - a.low[1]);
  const levels = [...new Set(rings.flat().map((point) => point[1]))].sort((a, b) => a - b);
  /** @type {number[][][]} */ const found = [];
  /** @type {Edge[]} */ let active = [];
  /** @type {Map<Edge, {right: Edge, since: number}>} */ let open = new Map();

  levels.forEach((y, index) => {
    active = active.filter((edge) => edge.high[1] > y);
    while (waiting.at(-1)?.low[1] === y) active.push(...waiting.splice(-1));
    const middle = (y + (levels[index + 1] ?? y)) / 2;
    active.sort((a, b) => xAt(a, middle) - xAt(b, middle));

    const before = open;
    open = new Map();
    for (let i = 0; i + 1 < active.length; i += 2) {
      const left = active[i], right = active[i + 1], earlier = before.get(left);
      open.set(left, earlier?.right === right ? earlier : { right, since: y });
      if (earlier?.right === right) before.delete(left);
    }
    for (const [left, { right, since }] of before) {
      found.push([[xAt(left, since), since], [xAt(right, since), since], [xAt(right, y), y],
        [xAt(left, y), y]]);
    }
  });
  return found;
}
