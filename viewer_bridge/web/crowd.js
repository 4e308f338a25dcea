// The people on screen: where they are between two pictures, and their colours.

import { SPEED, category, densityRamp } from './colours.js';
import { Bounds, clamp, turn } from './maths.js';
import { EMPTY_PICTURE, PERSON } from './messages.js';

/**
 * @typedef {import('./messages.js').Picture} Picture
 * @typedef {'speed'|'density'|'state'|'rank'} Colouring
 */

/** A row of what is drawn is x, y, z, heading, colour and stride. */
export const ROW = 8;
export const DENSITY = densityRamp(5);

const LONGEST_GLIDE_MS = 1200;
const STANDING = 0.1; // m/s, below which a heading is noise
const FASTEST = 15; // m/s; a faster move is a teleport, and does not glide
const STOREY = 1.5; // m; people further apart in height are not each other's neighbours

/** People per square metre within a metre of each person. @param {Float32Array} people */
export function localDensities(people) {
  const count = people.length / PERSON.size;
  // Chains of people by a hash of their cell. The nine cells around one never share a bucket.
  const mask = 2 ** Math.ceil(Math.log2(2 * count + 4096)) - 1;
  const bucket = (/** @type {number} */ x, /** @type {number} */ y) =>
    Math.floor(x) + 1021 * Math.floor(y) & mask;
  const first = new Int32Array(mask + 1).fill(-1), next = new Int32Array(count);
  for (let i = 0; i < count; i++) {
    const own = bucket(people[i * PERSON.size], people[i * PERSON.size + 1]);
    next[i] = first[own];
    first[own] = i;
  }
  return new Float32Array(count).map((_, i) => {
    const x = people[i * PERSON.size], y = people[i * PERSON.size + 1];
    const z = people[i * PERSON.size + 2];
    let near = 0;
    for (let cell = 0; cell < 9; cell++) {
      const chain = first[bucket(x + cell % 3 - 1, y + Math.floor(cell / 3) - 1)];
      for (let j = chain; j >= 0; j = next[j]) {
        const at = j * PERSON.size;
        near += Number((people[at] - x) ** 2 + (people[at + 1] - y) ** 2 < 1 &&
          Math.abs(people[at + 2] - z) < STOREY);
      }
    }
    return near / Math.PI;
  });
}

export class Crowd {
  picture = EMPTY_PICTURE;
  /** What is drawn, in the order of picture.ids. */
  rows = new Float32Array(0);
  /** The simulated time that `rows` shows. */
  time = 0;
  isGliding = false;

  /** @type {Colouring?} */ #colouring = null;
  // The rows at the two ends of the glide.
  #from = new Float32Array(0);
  #to = new Float32Array(0);
  #fromTime = 0;
  #arrival = 0;
  #glideMs = 0;

  get count() {
    return this.picture.ids.length;
  }

  /**
   * Glides from what is shown to a new picture, in the time that it took to come.
   * @param {Picture} picture @param {boolean} isRunning @param {import('./scene.js').Scene} scene
   */
  receive(picture, isRunning, scene) {
    const now = performance.now(), { ids, people } = picture, oldIds = this.picture.ids;
    const glides = isRunning && picture.time > this.time && now - this.#arrival < LONGEST_GLIDE_MS;
    const reach = glides ? 1 + FASTEST * (picture.time - this.time) : -1;
    const shown = this.rows;
    const from = new Float32Array(ids.length * ROW), to = new Float32Array(ids.length * ROW);
    for (let i = 0, old = 0; i < ids.length; i++) {
      const at = i * ROW, source = i * PERSON.size;
      for (let k = 0; k < 4; k++) to[at + k] = people[source + k];
      to[at + 2] = scene.settle(to[at], to[at + 1], to[at + 2]);
      while (oldIds[old] < ids[i]) old++;
      const was = old * ROW, isKnown = oldIds[old] === ids[i];
      if (isKnown && people[source + PERSON.speed] < STANDING) to[at + 3] = shown[was + 3];
      const isNear =
        isKnown && Math.hypot(to[at] - shown[was], to[at + 1] - shown[was + 1]) < reach;
      for (let k = 0; k < 4; k++) from[at + k] = isNear ? shown[was + k] : to[at + k];
      from[at + 3] = to[at + 3] - turn(from[at + 3], to[at + 3]);
    }
    this.#glideMs = glides ? now - this.#arrival : 0;
    [this.#from, this.#to, this.#fromTime, this.#arrival] = [from, to, this.time, now];
    this.picture = picture;
    this.rows = from.slice();
    this.#colouring = null;
  }

  /** Brings `rows` up to date. @param {Colouring} colouring */
  advance(colouring) {
    const { rows } = this, { ids, people, time } = this.picture, from = this.#from, to = this.#to;
    const share =
      this.#glideMs ? clamp((performance.now() - this.#arrival) / this.#glideMs, 0, 1) : 1;
    this.isGliding = share < 1;
    this.time = time + (this.#fromTime - time) * (1 - share);
    for (let i = 0; i < ids.length; i++) {
      for (let k = i * ROW; k < i * ROW + 4; k++) rows[k] = from[k] + (to[k] - from[k]) * share;
      const vigour = Math.min(people[i * PERSON.size + PERSON.speed] / 1.3, 1);
      rows[i * ROW + 7] = vigour * Math.sin(5.8 * this.time + 2.4 * ids[i]);
    }
    if (colouring !== this.#colouring) this.#paint(colouring);
  }

  /** @param {Colouring} colouring */
  #paint(colouring) {
    const { people } = this.picture;
    const densities = colouring === 'density' ? localDensities(people) : [];
    for (let i = 0; i < this.count; i++) {
      const value =
        colouring === 'density' ? densities[i] : people[i * PERSON.size + PERSON[colouring]];
      const ramp = { speed: SPEED, density: DENSITY, state: null, rank: null }[colouring];
      this.rows.set(ramp?.at(value) ?? category(value), i * ROW + 4);
    }
    this.#colouring = colouring;
  }

  /** The person's row, or -1. @param {number?} id */
  indexOf(id) {
    const { ids } = this.picture;
    let low = 0, high = id === null ? 0 : ids.length;
    while (low < high) {
      const middle = low + high >> 1;
      if (ids[middle] < Number(id)) low = middle + 1;
      else high = middle;
    }
    return ids[low] === id ? low : -1;
  }

  /** @param {number} index */
  position(index) {
    return [this.rows[index * ROW], this.rows[index * ROW + 1], this.rows[index * ROW + 2]];
  }

  /** @param {number} index */
  heading(index) {
    return this.rows[index * ROW + 3];
  }

  /** The different values that people on screen have, rising. @param {'state'|'rank'} field */
  valuesOf(field) {
    const values = new Set();
    for (let i = 0; i < this.count; i++) {
      values.add(this.picture.people[i * PERSON.size + PERSON[field]]);
    }
    return [...values].sort((a, b) => a - b);
  }

  bounds() {
    const bounds = new Bounds();
    for (let i = 0; i < this.count; i++) bounds.include(this.position(i));
    return bounds;
  }
}
