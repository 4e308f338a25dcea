// The key to the colours, and the scale bar.

import { Ramp, css } from './colours.js';
import { make, part, setText } from './dom.js';
import { roundStep } from './maths.js';

/** @typedef {Ramp|{name: string, colour: number[]}[]} Key */

const SWATCH_LIMIT = 32;
const SCALE_PIXELS = 60;

/** @param {Ramp} ramp */
function rampParts({ stops, top, unit }) {
  const bar = make('div');
  bar.className = 'ramp';
  bar.style.background = `linear-gradient(to right, ${stops.map(css).join(', ')})`;
  const ticks = make('div', ...[0, top / 2, top].map((value) => make('span', String(value))));
  ticks.className = 'ticks';
  return [make('div', unit), bar, ticks];
}

/** @param {{name: string, colour: number[]}} entry */
function swatch({ name, colour }) {
  const dot = make('i');
  dot.style.background = css(colour);
  return make('div', dot, name);
}

let shown = '';

/** @param {Key[]} keys */
export function showKeys(keys) {
  const summary = JSON.stringify(keys, (name, value) => name === 'table' ? null : value);
  if (summary === shown) return;
  shown = summary;
  const sections = keys
    .map((key) => key instanceof Ramp ? rampParts(key) : key.slice(0, SWATCH_LIMIT).map(swatch))
    .filter((parts) => parts.length);
  part('key').replaceChildren(
    ...sections.flatMap((parts, i) => i ? [make('hr'), ...parts] : parts));
}

/** @param {number?} metresPerPixel null where the view has no one scale */
export function showScale(metresPerPixel) {
  part('scale').hidden = metresPerPixel === null;
  if (metresPerPixel === null) return;
  const metres = roundStep(SCALE_PIXELS * metresPerPixel);
  setText('scale-length', metres >= 1000 ? `${metres / 1000} km` : `${metres} m`);
  part('scale-bar').style.width = `${metres / metresPerPixel}px`;
}
