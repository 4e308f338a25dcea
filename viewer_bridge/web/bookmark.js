// Keeps the camera in the address, so that a reload or a shared link shows the same view.

/** @typedef {import('./camera.js').Camera} Camera */

const SETTLE_MS = 300;
let timer = 0;

/** @param {Camera} camera @param {number[]} origin */
export function saveBookmark({ mode, target, span, yaw, pitch }, origin) {
  if (mode === 'eyes') return;
  const place = { x: target[0] + origin[0], y: target[1] + origin[1], span };
  const numbers = mode === 'plan' ? place : { ...place, z: target[2], yaw, pitch };
  const text =
    Object.entries(numbers).map(([name, value]) => `${name}=${Number(value.toFixed(3))}`);
  clearTimeout(timer);
  timer = setTimeout(() => history.replaceState(null, '', `#${text.join('&')}`), SETTLE_MS);
}

/** Says whether the address had a view. @param {Camera} camera @param {number[]} origin */
export function loadBookmark(camera, origin) {
  const fields = new URLSearchParams(location.hash.slice(1));
  const [x, y, span, z, yaw, pitch] = ['x', 'y', 'span', 'z', 'yaw', 'pitch']
    .map((name) => Number(fields.get(name) ?? NaN));
  if (!Number.isFinite(x + y + span) || span <= 0) return false;
  const isOrbit = Number.isFinite(z + yaw + pitch);
  camera.target = [x - origin[0], y - origin[1], isOrbit ? z : camera.target[2]];
  Object.assign(camera, isOrbit ? { mode: 'orbit', span, yaw, pitch } : { mode: 'plan', span });
  return true;
}
