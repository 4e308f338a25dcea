// Draws the scene and the crowd with WebGL 2. A plan is the same scene seen from above.

import { COLOURS } from './colours.js';
import { figureMesh } from './figure.js';
import { Batch, Program } from './gl.js';
import { Mesh } from './mesh.js';
import { SHADERS } from './shaders.js';

/**
 * @typedef {import('./scenery.js').Scenery} Scenery
 * @typedef {{solids: Batch, decals: Batch, lines: Batch}} SceneryBatches
 *
 * @typedef {object} Staging how the scene is shown; shaders.js explains the names
 * @property {number[]} band
 * @property {number[]} spread
 * @property {number} wallHeight
 * @property {number} haze
 * @property {number} bias
 * @property {number} radius
 * @property {number} leastPixels
 * @property {number} unseen
 *
 * @typedef {object} Moment what changes from one drawing to the next
 * @property {Float32Array} people rows of x, y, z, heading, colour, stride
 * @property {number[]} cells rows of centre, half sides, colour
 * @property {number[]} blocks the same
 * @property {number[]} borders rows of Lines
 * @property {Float32Array[]} tails rows of Lines, the oldest first
 */

const SQUARE = { vertices: [-1, -1, 1, -1, 1, 1, -1, 1], indices: [0, 1, 2, 0, 2, 3], layout: [2] };
const MESH_LAYOUT = [4, 3, 3];
const LINE_LAYOUT = [3, 3, 3, 2];
const PERSON_LAYOUT = [4, 4];
const PERSON_LOCATION = 3;

export class Renderer {
  /** @type {Map<string, SceneryBatches>} */ #scenery = new Map();
  #contourInterval = 0;

  /** Throws if the browser has no WebGL 2. @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    const gl = canvas.getContext('webgl2', { alpha: false });
    if (!gl) {
      throw new Error('The viewer needs WebGL 2, which this browser lacks or has turned off.');
    }
    this.gl = gl;
    this.programs = Object.fromEntries(
      Object.entries(SHADERS).map(([name, sources]) => [name, new Program(gl, sources)]));
    this.terrain = this.#meshBatch(new Mesh());
    this.discs = new Batch(gl, SQUARE, PERSON_LAYOUT, PERSON_LOCATION);
    this.figures = new Batch(gl, { ...figureMesh(), layout: MESH_LAYOUT }, PERSON_LAYOUT);
    this.tiles = new Batch(gl, SQUARE, [3, 2, 3]);
    this.lines = new Batch(gl, SQUARE, LINE_LAYOUT);
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA);
    gl.depthFunc(gl.LEQUAL);
    gl.polygonOffset(-1, -2);
  }

  /** @param {Mesh} mesh */
  #meshBatch(mesh) {
    return new Batch(this.gl, { ...mesh, layout: MESH_LAYOUT });
  }

  /** @param {import('./terrain.js').Terrain?} terrain */
  setTerrain(terrain) {
    this.terrain.dispose();
    this.terrain = this.#meshBatch(terrain?.mesh() ?? new Mesh());
    this.#contourInterval = terrain?.contourInterval ?? 0;
  }

  /** Replaces the scenery of that name. @param {string} name @param {Scenery} scenery */
  setScenery(name, { solids, decals, lines }) {
    for (const batch of Object.values(this.#scenery.get(name) ?? {})) batch.dispose();
    this.#scenery.set(name, {
      solids: this.#meshBatch(solids),
      decals: this.#meshBatch(decals),
      lines: new Batch(this.gl, SQUARE, LINE_LAYOUT).setRows(lines.rows),
    });
  }

  /** @param {import('./camera.js').View} view @param {Staging} staging @param {Moment} moment */
  draw(view, staging, moment) {
    const { gl } = this, { eye, right, up, forward, pixel, isFlat } = view;
    const { background } = COLOURS;
    const uniforms = {
      ...staging, eye, right, up, forward, pixel, isFlat, background, opacity: 1,
      halfScreen: [view.width / 2, view.height / 2],
      depthRange: [view.near, view.far],
    };
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.depthMask(true);
    gl.clearColor(background[0], background[1], background[2], 1);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.enable(gl.DEPTH_TEST);
    this.#drawSurfaces(uniforms);

    gl.depthMask(false);
    gl.disable(gl.DEPTH_TEST);
    this.#drawTiles(moment.blocks, { ...uniforms, opacity: 0.16 });
    this.#drawTiles(moment.cells, { ...uniforms, opacity: 0.92 });
    if (!isFlat) gl.enable(gl.DEPTH_TEST);
    this.#drawLines(moment, uniforms);
    this.programs.discs.use(uniforms);
    this.discs.setRows(moment.people).draw();
    if (isFlat) return;
    gl.depthMask(true);
    this.programs.figures.use(uniforms);
    this.figures.setRows(moment.people).draw();
  }

  /** @param {import('./gl.js').Uniforms} uniforms */
  #drawSurfaces(uniforms) {
    const { gl } = this;
    this.programs.surfaces.use({ ...uniforms, contourInterval: this.#contourInterval });
    this.terrain.draw();
    for (const { solids } of this.#scenery.values()) solids.draw();
    gl.enable(gl.POLYGON_OFFSET_FILL);
    for (const { decals } of this.#scenery.values()) decals.draw();
    gl.disable(gl.POLYGON_OFFSET_FILL);
  }

  /** @param {number[]} rows @param {import('./gl.js').Uniforms} uniforms */
  #drawTiles(rows, uniforms) {
    this.programs.tiles.use(uniforms);
    this.tiles.setRows(rows).draw();
  }

  /** @param {Moment} moment @param {import('./gl.js').Uniforms} uniforms */
  #drawLines({ borders, tails }, uniforms) {
    this.programs.lines.use(uniforms);
    for (const { lines } of this.#scenery.values()) lines.draw();
    this.lines.setRows(borders).draw();
    tails.forEach((rows, age) => {
      this.programs.lines.use({ ...uniforms, opacity: 0.7 * (age + 1) / tails.length });
      this.lines.setRows(rows).draw();
    });
  }
}
