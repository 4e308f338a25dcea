// Turns a scene into meshes, lines and labels.

import { COLOURS } from './colours.js';
import { add, cross, mix, unit } from './maths.js';
import { Lines, Mesh, UP } from './mesh.js';
import { SHAPE } from './messages.js';
import { contains } from './polygons.js';

/**
 * @typedef {import('./scene.js').Scene} Scene
 * @typedef {import('./colours.js').Colour} Colour
 * @typedef {import('./maths.js').Vector} Vector
 * @typedef {import('./messages.js').Feature} Feature
 * @typedef {{text: string, at: Vector, colour: Colour}} Label
 */

const WALL_THICKNESS = 0.12;
const TREAD = 0.3;

export class Scenery {
  solids = new Mesh();
  /** Lie in the plane of a floor, and are drawn over it. */
  decals = new Mesh();
  lines = new Lines();
  /** @type {Label[]} */ labels = [];

  /** @param {Scene} scene */
  constructor(scene) {
    this.scene = scene;
  }

  /** All that never changes. @param {Scene} scene */
  static fixed(scene) {
    const scenery = new Scenery(scene);
    scenery.#addGround();
    scenery.#addWalls((gate) => gate < 0, COLOURS.wall, COLOURS.wallTop);
    scenery.#addTrails();
    for (const goal of scene.geometry.goals) scenery.#addGoal(goal);
    for (const measure of scene.geometry.measures) {
      scenery.#addOutline(measure, COLOURS.measure, 1.5);
    }
    return scenery;
  }

  /** Doors and trails that open and close.
   * @param {Scene} scene @param {boolean[]} shutGates @param {string[]} closedNames */
  static movable(scene, shutGates, closedNames) {
    const scenery = new Scenery(scene), closed = new Set(closedNames);
    scenery.#addWalls((gate) => shutGates[gate], COLOURS.closed, COLOURS.closed);
    for (const door of scene.geometry.doors) {
      scenery.#addOutline(door, closed.has(door.name) ? COLOURS.closed : COLOURS.open, 3);
    }
    for (const link of scene.geometry.trails?.links ?? []) {
      if (closed.has(link.name)) scenery.lines.path(scenery.#linkPath(link), COLOURS.closed, 3.5);
    }
    return scenery;
  }

  #addGround() {
    const { scene } = this, { area } = scene.geometry;
    scene.terrain?.addSides(this.solids);
    for (const surface of scene.surfaces) {
      const colour = surface.isFlat ? COLOURS.floor : COLOURS.stair;
      this.solids.fill(surface.rings, surface.height, colour);
      if (!surface.isFlat && surface.name) this.#addTreads(surface);
    }
    if (scene.terrain || scene.surfaces.length) return;
    if (area) {
      const rings = scene.chains(area);
      this.solids.fill(rings, () => 0, COLOURS.floor);
      // With the islands that lie inside obstacles, which would otherwise be covered.
      const holes = rings.filter((_, i) => area.chains[i].hole);
      const islands = rings.filter(([[x, y]], i) => !area.chains[i].hole && contains(holes, x, y));
      this.solids.fill([...holes, ...islands], () => 0, COLOURS.obstacle, 0.98);
    } else if (!scene.bounds.isEmpty && !scene.geometry.trails) {
      const margin = 0.1 * scene.bounds.size + 2;
      const [x0, y0] = add(scene.bounds.min, [1, 1, 0], -margin);
      const [x1, y1] = add(scene.bounds.max, [1, 1, 0], margin);
      this.solids.fill([[[x0, y0], [x1, y0], [x1, y1], [x0, y1]]], () => 0, COLOURS.floor);
    }
  }

  /** Lines of equal height across a stair. @param {import('./scene.js').Surface} stair */
  #addTreads({ rings: [ring], height, slope, bounds }) {
    const riser = Math.max(TREAD * Math.hypot(...slope), (bounds.max[2] - bounds.min[2]) / 200);
    const corners = ring.map(([x, y]) => [x, y, height(x, y)]);
    for (let z = bounds.min[2] + riser / 2; z < bounds.max[2]; z += riser) {
      const ends = corners.flatMap((a, i) => {
        const b = corners[(i + 1) % corners.length];
        return a[2] < z === b[2] < z ? [] : [mix(a, b, (z - a[2]) / (b[2] - a[2]))];
      });
      this.lines.path(ends.slice(0, 2), COLOURS.tread, 1);
    }
  }

  /** @param {(gate: number) => boolean} stands @param {Colour} side @param {Colour} top */
  #addWalls(stands, side, top) {
    const { walls } = this.scene.geometry;
    if (!walls) return;
    const ends = this.scene.points(walls.ends, 2);
    for (let i = 0; 2 * i + 1 < ends.length; i++) {
      if (!stands(walls.gate[i] ?? -1)) continue;
      const [a, b] = this.#wallFoot(ends[2 * i], ends[2 * i + 1], walls.z_low[i], walls.z_high[i]);
      if (!a) continue;
      this.solids.wall(a, b, WALL_THICKNESS, side, top);
      this.lines.segment(a, b, top, 1.2);
    }
  }

  /** A wall says only between which heights it acts, so it is stood on the floor beside it.
   * One that is beside no floor, such as the tip of a banister, gets no foot.
   * @param {Vector} a @param {Vector} b @param {number?} low @param {number?} high */
  #wallFoot(a, b, low, high) {
    const middle = mix(a, b, 0.5), right = unit(cross(add(b, a, -1), UP));
    const beside = (/** @type {number} */ metres) =>
      this.scene.surfaceAt(add(middle, right, metres), low ?? -Infinity, high ?? Infinity);
    const surface = beside(0.02) ?? beside(-0.02);
    if (!surface && this.scene.surfaces.length && Number.isFinite(low)) return [];
    return [a, b].map(([x, y]) =>
      [x, y, surface?.height(x, y) ?? this.scene.settle(x, y, low ?? 0)]);
  }

  /** @param {import('./messages.js').Link} link */
  #linkPath(link) {
    const points = this.scene.points(link.points, 3);
    return link.lift ? points : this.scene.terrain?.drape(points) ?? points;
  }

  #addTrails() {
    const { terrain, geometry: { trails } } = this.scene;
    if (!trails) return;
    const lay = (/** @type {Vector} */ [x, y, z]) => [x, y, (terrain?.height(x, y) ?? z) + 0.05];
    for (const link of trails.links) {
      const points = this.#linkPath(link), width = link.lift ? 0 : link.width;
      this.lines.path(points, link.lift ? COLOURS.lift : COLOURS.trail, 1.3, width);
      if (width) this.decals.ribbon(points, width, lay, COLOURS.path);
    }
    const nodes = this.scene.points(trails.nodes, 3);
    for (const { name, node } of trails.places) {
      if (nodes[node]) this.#addLabel(name, nodes[node], COLOURS.trail);
    }
  }

  /** @param {string} text @param {Vector} at @param {Colour} colour */
  #addLabel(text, [x, y, z], colour) {
    if (text) this.labels.push({ text, colour, at: [x, y, this.scene.settle(x, y, z)] });
  }

  /** @param {Feature} feature @param {Colour} colour @param {number} pixels */
  #addOutline({ name, shape, z }, colour, pixels) {
    if (!shape) return;
    const [[x0, y0]] = this.scene.points([shape.x, shape.y], 2);
    const ring = Array.from({ length: 16 }, (_, i) =>
      [x0 + 0.25 * Math.cos(i * Math.PI / 8), y0 + 0.25 * Math.sin(i * Math.PI / 8)]);
    for (const chain of shape.kind === SHAPE.point ? [ring] : this.scene.chains(shape)) {
      const points =
        (shape.kind === SHAPE.line ? chain : [...chain, chain[0]]).map(([x, y]) => [x, y, z]);
      this.lines.path(this.scene.terrain?.drape(points) ?? points, colour, pixels);
    }
    this.#addLabel(name, [x0, y0, z], colour);
  }

  /** @param {Feature} goal */
  #addGoal(goal) {
    if (goal.shape?.kind === SHAPE.polygon && !this.scene.terrain) {
      this.decals.fill(this.scene.chains(goal.shape), () => goal.z, COLOURS.goal);
    }
    this.#addOutline(goal, COLOURS.open, 1.5);
  }
}
