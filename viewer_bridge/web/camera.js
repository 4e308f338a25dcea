// Where the viewer looks from, and the projection that follows from that.

import { Bounds, add, clamp, cross, dot, mix } from './maths.js';

/**
 * @typedef {import('./maths.js').Vector} Vector
 * @typedef {'plan'|'orbit'|'eyes'} Mode
 */

/** The tangent of half the vertical field of view. */
const LENS = { orbit: 0.36, eyes: 0.6 };
const NORTH = Math.PI / 2;
const HEAD = [0, 0, 1.8];
const SPAN_LIMITS = [1, 1e6];

/** A camera at one instant. Screen coordinates are CSS pixels from the top left. */
export class View {
  /** @param {Camera} camera @param {Bounds} bounds of all that may be seen */
  constructor({ mode, target, span, yaw, pitch, width, height, clearance }, bounds) {
    const isFlat = mode === 'plan';
    const [azimuth, tilt] = isFlat ? [NORTH, -Math.PI / 2] : [yaw, pitch];
    this.width = width;
    this.height = height;
    this.isFlat = isFlat;
    this.forward = [Math.cos(azimuth) * Math.cos(tilt), Math.sin(azimuth) * Math.cos(tilt),
      Math.sin(tilt)];
    this.right = [Math.sin(azimuth), -Math.cos(azimuth), 0];
    this.up = cross(this.right, this.forward);
    /** Metres per pixel: everywhere in a plan, and otherwise at a depth of one metre. */
    this.pixel = (isFlat ? span : 2 * LENS[mode]) / height;

    const relief = bounds.isEmpty ? 0 : bounds.max[2] - bounds.min[2];
    this.distance = { plan: relief + 1000, orbit: span / (2 * LENS.orbit), eyes: 0 }[mode];
    this.eye = add(target, this.forward, -this.distance);
    if (mode === 'orbit') this.eye[2] = Math.max(this.eye[2], clearance(this.eye));
    this.near = isFlat ? 0 : Math.max(this.distance / 100, 0.15);
    this.far = 2 * (this.distance + (isFlat ? 0 : bounds.size)) + 200;
  }

  /** Null behind the camera. `scale` is in pixels per metre there. @param {Vector} point */
  project(point) {
    const offset = add(point, this.eye, -1), depth = dot(offset, this.forward);
    if (depth < this.near) return null;
    const scale = 1 / (this.pixel * (this.isFlat ? 1 : depth));
    return {
      x: this.width / 2 + scale * dot(offset, this.right),
      y: this.height / 2 - scale * dot(offset, this.up),
      scale,
    };
  }

  /** What a pixel shows at height z, or at depth `reach` if that comes first.
   * @param {number} x @param {number} y @param {number} z */
  unproject(x, y, z, reach = this.far) {
    const across = add(this.right.map((part) => part * (x - this.width / 2) * this.pixel),
      this.up, (this.height / 2 - y) * this.pixel);
    if (this.isFlat) return [this.eye[0] + across[0], this.eye[1] + across[1], z];
    const ray = add(this.forward, across), depth = (z - this.eye[2]) / ray[2];
    return add(this.eye, ray, depth > 0 ? Math.min(depth, reach) : reach);
  }

  /** A box, as x0, y0, x1, y1, around all that is in view between two heights.
   * @param {number[]} heights */
  footprint(heights, reach = this.far) {
    const seen = new Bounds();
    if (!this.isFlat && this.eye[2] < heights[1]) seen.include(this.eye);
    for (const x of [0, this.width]) {
      for (const y of [0, this.height]) {
        for (const z of heights) seen.include(this.unproject(x, y, z, reach));
      }
    }
    return [seen.min[0], seen.min[1], seen.max[0], seen.max[1]];
  }
}

export class Camera {
  /** @type {Mode} */ mode = 'plan';
  /** The point in the middle of the screen, or the eyes themselves. */
  target = [0, 0, 0];
  /** Metres from the bottom of the screen to its top, at the target. */
  span = 30;
  yaw = NORTH + 0.35;
  pitch = -0.66;
  width = 1;
  height = 1;
  /** The lowest that the camera may go at a point. @type {(point: Vector) => number} */
  clearance = () => -Infinity;

  get metresPerPixel() {
    return this.span / this.height;
  }

  /** Moves along the ground, in metres to the right and ahead.
   * @param {number} right @param {number} ahead */
  move(right, ahead) {
    const yaw = this.mode === 'plan' ? NORTH : this.yaw, c = Math.cos(yaw), s = Math.sin(yaw);
    this.target = add(this.target, [right * s + ahead * c, ahead * s - right * c, 0]);
  }

  /** Drags the ground by so many pixels. @param {number} dx @param {number} dy */
  pan(dx, dy) {
    const foreshortening = this.mode === 'plan' ? 1 : Math.max(-Math.sin(this.pitch), 0.3);
    this.move(-dx * this.metresPerPixel, dy * this.metresPerPixel / foreshortening);
  }

  /** @param {number} dx @param {number} dy in pixels */
  rotate(dx, dy) {
    this.yaw -= 0.006 * dx;
    this.pitch = clamp(this.pitch - 0.006 * dy, -1.55, -0.03);
  }

  /** @param {number} factor above 1 zooms out @param {Vector} fixed stays where it is on screen */
  zoom(factor, fixed) {
    const span = clamp(this.span * factor, SPAN_LIMITS[0], SPAN_LIMITS[1]);
    this.target = mix(fixed, this.target, span / this.span);
    this.span = span;
  }

  /** Shows all of the bounds. @param {Bounds} bounds */
  fit(bounds) {
    if (bounds.isEmpty) return;
    this.target = mix(bounds.min, bounds.max, 0.5);
    this.span = Math.max(1.5 * bounds.size, 5);
    // Perspective makes this no mere proportion, but repeating it settles quickly.
    for (let round = 0; round < 12; round++) {
      const view = new View(this, bounds), seen = new Bounds();
      for (const corner of bounds.corners().flatMap((foot) => [foot, add(foot, HEAD)])) {
        const { x, y } = view.project(corner) ?? { x: 0, y: 2 * this.height };
        seen.include([x / this.width - 0.5, y / this.height - 0.5]);
      }
      const filled = Math.max(seen.max[0] - seen.min[0], seen.max[1] - seen.min[1]) / 0.88;
      const [dx, dy] = mix(seen.min, seen.max, 0.5);
      this.pan(-dx * this.width / 2, -dy * this.height / 2);
      this.span = Math.max(this.span * (view.isFlat ? filled : Math.sqrt(filled)), 5);
    }
  }
}
