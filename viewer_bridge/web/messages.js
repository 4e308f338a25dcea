// What the bridge sends. The JSON messages mirror proto/*.proto, where the fields are explained.

/**
 * @typedef {{min_x: number, min_y: number, max_x: number, max_y: number}} Box
 * @typedef {{points: number[], hole: boolean}} Chain
 * @typedef {{kind: number, chains: Chain[], x: number, y: number}} Shape
 * @typedef {{name: string, shape: Shape?, z: number}} Feature
 * @typedef {{name: string, area: Shape?, z: number, slope_x: number, slope_y: number}} Floor
 * @typedef {{ends: number[], z_low: Array<number|null>, z_high: Array<number|null>,
 *            gate: number[]}} Walls
 * @typedef {{x: number, y: number, cell: number, columns: number, rows: number,
 *            heights: number[], cover: number[], cover_names: string[]}} TerrainGrid
 * @typedef {{name: string, points: number[], width: number, difficulty: number,
 *            lift: boolean}} Link
 * @typedef {{nodes: number[], links: Link[], places: {name: string, node: number}[]}} Trails
 * @typedef {{run: number, title: string?, origin: [number, number], bounds: Box?, dt: number,
 *            duration: number?, radius: number, area: Shape?, walls: Walls?, goals: Feature[],
 *            doors: Feature[], measures: Feature[], floors: Floor[], states: string[],
 *            terrain: TerrainGrid?, trails: Trails?}} Geometry
 * @typedef {{phase: number, time: number, present: number,
 *            finished: number, ranks: number, pace: number, ended: string, error: string,
 *            awaited: string[], gate_shut: boolean[], closed: string[], seekable: boolean,
 *            start: number}} Status
 * @typedef {{points: number[], note: string, needs_rerun: boolean}} Way
 * @typedef {{id: number, x: number, y: number, z: number, vx: number, vy: number, state: string,
 *            goal: string, target: {x: number, y: number}?, profile: string, crowd: string,
 *            rank: number, properties: {name: string, value: number?}[], way: Way?}} Person
 * @typedef {{error: string, person: Person?}} Reply
 *
 * @typedef {{topic: 'geometry', body: Geometry} | {topic: 'status', body: Status} |
 *           {topic: 'reply'|'person', body: Reply} | {topic: 'rights', body: boolean} |
 *           {topic: 'link', body: {connected: boolean, problem: string?}} |
 *           {topic: 'picture', body: Picture}} Message
 */

/**
 * One moment. Here, as everywhere in the page, x and y are relative to Geometry.origin.
 * @typedef {object} Picture
 * @property {number} time
 * @property {number} cell the side of the density cells
 * @property {Float64Array} events rows of x, y, kind, agent, value; those since the last picture
 * @property {Float64Array} ids rising
 * @property {Float32Array} people one row per id, laid out as PERSON says
 * @property {Float32Array} cells rows of x, y, z, count; each rank sends its own share of a cell
 * @property {Float32Array} blocks rows of x0, y0, x1, y1, rank
 */

export const SHAPE = { polygon: 0, line: 1, point: 2 };
export const PHASE = { running: 0, paused: 1, waiting: 2, ended: 3 };

export const PERSON = { x: 0, y: 1, z: 2, heading: 3, speed: 4, state: 5, rank: 6, size: 7 };
export const EVENT_SIZE = 5;
export const CELL_SIZE = 4;
export const BLOCK_SIZE = 5;

/**
 * The binary message is six doubles, and then the arrays in the order of Picture.
 * @param {ArrayBuffer} buffer
 * @returns {Picture}
 */
export function decodePicture(buffer) {
  let offset = 0;
  const doubles = (/** @type {number} */ count) => {
    offset += 8 * count;
    return new Float64Array(buffer, offset - 8 * count, count);
  };
  const floats = (/** @type {number} */ count) => {
    offset += 4 * count;
    return new Float32Array(buffer, offset - 4 * count, count);
  };
  const [time, cell, events, people, cells, blocks] = doubles(6);
  return {
    time,
    cell,
    events: doubles(events * EVENT_SIZE),
    ids: doubles(people),
    people: floats(people * PERSON.size),
    cells: floats(cells * CELL_SIZE),
    blocks: floats(blocks * BLOCK_SIZE),
  };
}

export const EMPTY_PICTURE = decodePicture(new ArrayBuffer(48));
