// The selected person's intended way, as lines on the screen.

import { add, dot, mix } from './maths.js';

/**
 * @typedef {import('./maths.js').Vector} Vector
 * @typedef {import('./overlay.js').Spot} Spot
 * @typedef {object} WayOnScreen
 * @property {Spot[][]} shown on the floors that are shown
 * @property {Spot[][]} elsewhere on those above and below
 * @property {Spot?} end
 */

/** The parts of polylines on which a linear function is not negative.
 * @param {Vector[][]} lines @param {(point: Vector) => number} height */
function clip(lines, height) {
  /** @type {Vector[][]} */ const parts = [];
  for (const line of lines) {
    line.forEach((point, i) => {
      const now = height(point), before = i ? height(line[i - 1]) : now;
      if (now >= 0 && (!i || before < 0)) parts.push([]);
      if ((now < 0) !== (before < 0)) {
        parts[parts.length - 1].push(mix(line[i - 1], point, before / (before - now)));
      }
      if (now >= 0) parts[parts.length - 1].push(point);
    });
  }
  return parts;
}

/** @param {import('./viewer.js').Viewer} viewer @param {import('./camera.js').View} view
 * @returns {WayOnScreen} */
export function wayOnScreen(viewer, view) {
  const { way, band: [low, high], spread } = viewer;
  const ahead = (/** @type {Vector} */ point) =>
    dot(add(point, view.eye, -1), view.forward) - 1.01 * view.near;
  const project = (/** @type {Vector[][]} */ lines) =>
    clip(lines.map((line) => line.map((point) => viewer.staged(point, spread))), ahead)
      .map((line) => line.flatMap((point) => view.project(point) ?? []))
      .filter((line) => line.length);
  const others = [...clip([way], ([, , z]) => low - z), ...clip([way], ([, , z]) => z - high)];
  return {
    shown: project(clip(clip([way], ([, , z]) => z - low), ([, , z]) => high - z)),
    elsewhere: project(others),
    end: project([way.slice(-1)])[0]?.[0] ?? null,
  };
}
