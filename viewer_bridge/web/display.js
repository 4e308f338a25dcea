// Draws what the viewer looks at, when it has changed, and says what data that takes.

import { SPEED, category } from './colours.js';
import { DENSITY } from './crowd.js';
import { button, element, input, select } from './dom.js';
import { EVENT_KINDS, Marks, Tails, blockMap, densityMap } from './layers.js';
import { showKeys, showScale } from './legend.js';
import { add, mix } from './maths.js';
import { Overlay } from './overlay.js';
import { Renderer } from './renderer.js';
import { Scenery } from './scenery.js';
import { wayOnScreen } from './way.js';

/**
 * @typedef {import('./scene.js').Scene} Scene
 * @typedef {import('./camera.js').View} View
 * @typedef {import('./crowd.js').Colouring} Colouring
 */

const WALL_HEIGHT = { plan: 1, orbit: 1.1, eyes: 2.6 }; // cut low in 3D, to see over them
const SIGHT = { indoors: 120, outdoors: 1500 }; // m; how far off people show through someone's eyes
const FEW_HIKERS = 50;
const LARGE_CROWD = 50000;

export class Display {
  canvas = element('scene', HTMLCanvasElement);
  renderer = new Renderer(this.canvas);
  overlay = new Overlay(element('overlay', HTMLCanvasElement));
  tails = new Tails();
  marks = new Marks();
  /** How many people the whole run has now. */
  population = 0;

  /** @type {Map<string, Scenery>} */ #scenery = new Map();
  #closures = '';

  /** @param {import('./viewer.js').Viewer} viewer */
  constructor(viewer) {
    this.viewer = viewer;
    this.canvas.addEventListener('webglcontextlost', (event) => event.preventDefault());
    this.canvas.addEventListener('webglcontextrestored', () => {
      this.renderer = new Renderer(this.canvas);
      this.renderer.setTerrain(viewer.scene?.terrain ?? null);
      for (const [name, scenery] of this.#scenery) this.renderer.setScenery(name, scenery);
      viewer.changed();
    });
  }

  /** @param {Scene} scene */
  setScene(scene) {
    this.renderer.setTerrain(scene.terrain);
    this.#setScenery('fixed', Scenery.fixed(scene));
    this.#closures = '';
    this.setClosures(scene, [], []);
    this.forgetPast();
    const levels = scene.levels.map(({ name }, index) => new Option(name, String(index)));
    select('floor').replaceChildren(new Option('All floors', '-1'), ...levels.reverse());
    select('floor').hidden = !levels.length;
  }

  /** @param {Scene} scene @param {boolean[]} shutGates @param {string[]} closedNames */
  setClosures(scene, shutGates, closedNames) {
    const closures = JSON.stringify([shutGates, closedNames]);
    if (closures === this.#closures) return;
    this.#closures = closures;
    this.#setScenery('movable', Scenery.movable(scene, shutGates, closedNames));
    this.viewer.changed();
  }

  /** @param {string} name @param {Scenery} scenery */
  #setScenery(name, scenery) {
    this.#scenery.set(name, scenery);
    this.renderer.setScenery(name, scenery);
  }

  forgetPast() {
    this.tails.clear();
    this.marks.clear();
  }

  /** @param {number} width @param {number} height in CSS pixels */
  resize(width, height) {
    const { camera } = this.viewer;
    camera.width = Math.max(width, 1);
    camera.height = Math.max(height, 1);
    for (const canvas of [this.canvas, this.overlay.context.canvas]) {
      canvas.width = Math.round(camera.width * devicePixelRatio);
      canvas.height = Math.round(camera.height * devicePixelRatio);
    }
    if (this.viewer.isFitted && camera.mode !== 'eyes') this.viewer.fit();
    this.viewer.changed();
  }

  /** The density map takes over where people shrink below a pixel, or sooner in a large crowd.
   * Hikers are few and far apart, so they stay dots. @param {Scene} scene */
  #wantsDensity(scene) {
    const { camera } = this.viewer, choice = select('crowd').value;
    if (camera.mode === 'eyes' || choice !== 'auto') {
      return camera.mode !== 'eyes' && choice === 'density';
    }
    const pixels = 2 * scene.radius / camera.metresPerPixel;
    return this.population > LARGE_CROWD ? pixels < 2.5 : pixels < 1 && !scene.geometry.trails;
  }

  /** What to subscribe to. @param {Scene} scene @returns {import('./link.js').Interest} */
  interest(scene) {
    const { camera, bounds, spread } = this.viewer, view = this.viewer.view();
    const density = this.#wantsDensity(scene), isSeen = !document.hidden;
    const [x, y] = scene.origin;
    const sight = scene.terrain ? SIGHT.outdoors : SIGHT.indoors;
    const heights = bounds.isEmpty ? [0, 2] : [bounds.min[2], bounds.max[2] + 2 * spread[1]];
    const seen = view.footprint(heights, camera.mode === 'eyes' ? sight : view.far);
    // Without bounds, only the people can tell where to look.
    const region = bounds.isEmpty ? [-1e8, -1e8, 1e8, 1e8] : add(seen, [x, y, x, y]);
    return {
      people: isSeen && (!density || input('blocks').checked),
      density: isSeen && density,
      events: isSeen && input('events').checked,
      region,
    };
  }

  /** @param {Scene} scene */
  draw(scene) {
    const { viewer } = this, { crowd, camera } = viewer;
    const colouring = /** @type {Colouring} */ (select('colour').value);
    crowd.advance(colouring);
    viewer.followEyes();
    if (input('tails').checked) this.tails.follow(crowd);
    else this.tails.clear();

    const view = viewer.view();
    const density = crowd.picture.cells.length ? densityMap(crowd.picture) : null;
    const blocks = input('blocks').checked ? blockMap(crowd.picture, scene) : null;
    this.renderer.draw(view, this.#staging(scene, view), {
      people: density ? new Float32Array(0) : crowd.rows,
      cells: density?.tiles ?? [],
      blocks: blocks?.tiles ?? [],
      borders: blocks?.borders ?? [],
      tails: density ? [] : this.tails.pieces,
    });
    this.#drawOverlay(scene, view);
    this.#showLegend(scene, colouring, density?.ramp);
    showScale(camera.mode === 'plan' ? camera.metresPerPixel : null);
    for (const mode of ['plan', 'orbit', 'eyes']) {
      button(mode).ariaPressed = String(mode === camera.mode);
    }
    select('floor').value = String(viewer.level);
    const content = density ? 'Density map' : `${crowd.count} people`;
    this.canvas.ariaLabel = `${content} at ${crowd.time.toFixed(2)} s, ${camera.mode} view`;
  }

  /** @param {Scene} scene @param {View} view @returns {import('./renderer.js').Staging} */
  #staging(scene, view) {
    const { camera: { mode }, crowd, selected, band, spread, bounds } = this.viewer;
    const reach = Math.max(bounds.size, view.distance, 200);
    return {
      band,
      spread,
      wallHeight: WALL_HEIGHT[mode],
      haze: { plan: 0, orbit: scene.terrain ? 0.12 / reach : 0, eyes: 0.7 / reach }[mode],
      bias: scene.terrain ? 0.008 : 0.001,
      radius: scene.radius,
      leastPixels: scene.geometry.trails ? 3.4 : 2.4,
      unseen: mode === 'eyes' ? crowd.indexOf(selected) : -1,
    };
  }

  /** @param {Scene} scene @param {View} view */
  #drawOverlay({ terrain, radius }, view) {
    const { overlay, viewer } = this, { crowd, camera: { mode } } = viewer;
    const locate = viewer.locator(view);
    const isBehindHill = (/** @type {number[]} */ point) => terrain && !view.isFlat &&
      Array.from({ length: 46 }, (_, i) => mix(view.eye, point, (i + 1) / 48))
        .some(([x, y, z]) => z < terrain.height(x, y) - 5);
    overlay.clear(view.width);
    overlay.drawWay(wayOnScreen(viewer, view));
    if (input('labels').checked) {
      const labels = [...this.#scenery.values()].flatMap((scenery) => scenery.labels);
      overlay.drawLabels(labels, terrain ? 36 : 4, (at) => {
        const spot = locate(at, mode === 'eyes' ? 2 : 0);
        return spot && !isBehindHill(at) ? spot : null;
      });
    }
    for (let i = 0; terrain && crowd.count <= FEW_HIKERS && i < crowd.count; i++) {
      const spot = locate(crowd.position(i));
      if (spot) overlay.reveal(spot);
    }
    if (input('events').checked) overlay.drawMarks(this.marks, locate);
    const index = mode === 'eyes' ? -1 : crowd.indexOf(viewer.selected);
    const spot = index < 0 ? null : locate(crowd.position(index), view.isFlat ? 0 : 0.9);
    if (spot) overlay.drawSelection(spot, view.isFlat ? radius : 0.9);
  }

  /** @param {Scene} scene @param {Colouring} colouring
   * @param {import('./colours.js').Ramp} [mapRamp] if the density map is shown */
  #showLegend({ geometry }, colouring, mapRamp) {
    const { crowd } = this.viewer;
    const ranks = () => crowd.valuesOf('rank').map((rank) =>
      ({ name: `Rank ${rank}`, colour: category(rank) }));
    const states = () => crowd.valuesOf('state').map((state) =>
      ({ name: geometry.states[state] || `State ${state}`, colour: category(state) }));
    const own = { speed: () => SPEED, density: () => DENSITY, state: states, rank: ranks };
    const kinds = [...this.marks.kindsSeen].sort().map((kind) => EVENT_KINDS[kind]);
    select('colour').hidden = Boolean(mapRamp);
    showKeys([
      mapRamp ?? own[colouring](),
      input('blocks').checked && (mapRamp || colouring !== 'rank') ? ranks() : [],
      input('events').checked ? kinds : [],
    ]);
  }
}
