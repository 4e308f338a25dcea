// The figure that stands for a person in 3D: 1.72 m tall, facing along x.

import { unit } from './maths.js';
import { Mesh } from './mesh.js';

export const EYE_HEIGHT = 1.6;

// A figure's vertices use `rise` for how far they swing forward in a stride, and `colour` for the
// shares of the person's colour, of dark cloth and of skin.
const SHIRT = [1, 0, 0];
const TROUSERS = [0.25, 0.75, 0];
const SKIN = [0, 0, 1];

/**
 * An upright limb of elliptic rings.
 * @param {Mesh} mesh
 * @param {{y: number, sides: number, colour: number[]}} limb
 * @param {number[][]} rings each z, half depth, half width and swing, from the bottom up
 */
function addLimb(mesh, { y, sides, colour }, rings) {
  rings.forEach(([z, depth, width, swing = 0], level) => {
    const below = rings[Math.max(level - 1, 0)], above = rings[level + 1] ?? rings[level];
    const taper = (below[2] - above[2]) / (above[0] - below[0]);
    for (let side = 0; side < sides; side++) {
      const angle = 2 * Math.PI * side / sides, c = Math.cos(angle), s = Math.sin(angle);
      const at = mesh.vertex([depth * c, y + width * s, z, swing], unit([c, s, taper]), colour);
      const next = at - side + (side + 1) % sides;
      if (level) mesh.indices.push(at - sides, next - sides, next, at - sides, next, at);
    }
  });
}

export function figureMesh() {
  const mesh = new Mesh();
  addLimb(mesh, { y: 0, sides: 8, colour: SHIRT },
    [[0.84, 0.11, 0.17], [1.37, 0.125, 0.2], [1.47, 0.03, 0.05]]);
  addLimb(mesh, { y: 0, sides: 8, colour: SKIN },
    [[1.46, 0.04, 0.04], [1.56, 0.1, 0.088], [1.67, 0.093, 0.082], [1.72, 0, 0]]);
  for (const side of [-1, 1]) {
    addLimb(mesh, { y: 0.08 * side, sides: 5, colour: TROUSERS },
      [[0, 0.055, 0.05, 0.3 * side], [0.88, 0.095, 0.085]]);
    addLimb(mesh, { y: 0.21 * side, sides: 4, colour: SHIRT },
      [[0.8, 0.04, 0.035, -0.16 * side], [1.35, 0.06, 0.055], [1.4, 0, 0]]);
  }
  return mesh;
}
