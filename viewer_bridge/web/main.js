// Wires the page together: messages from the bridge in, drawings and requests out.

import { Display } from './display.js';
import { button, part, select, setText, showNotice } from './dom.js';
import { listen } from './gestures.js';
import { Inspector } from './inspector.js';
import { BridgeLink } from './link.js';
import { PHASE } from './messages.js';
import { Scene } from './scene.js';
import { Transport } from './transport.js';
import { Viewer } from './viewer.js';

/** @typedef {import('./messages.js').Message} Message */

const NOTICE_MS = 5000;

/** Shows a notice for a moment. @param {string} text */
function flash(text) {
  showNotice(text);
  setTimeout(() => part('notice').textContent === text && showNotice(''), NOTICE_MS);
}

class Page {
  viewer = new Viewer(() => this.#drawSoon());
  display = new Display(this.viewer);
  link = new BridgeLink((message) => this.#receive(message), () => this.#lose('the viewer'));
  transport = new Transport(this.link, () => this.display.forgetPast());
  inspector = new Inspector(this.link, (points) => this.viewer.setWay(points));
  #isDrawDue = false;
  /** Why the bus has refused us, if it has. */
  #problem = '';

  start() {
    const { viewer, display } = this;
    listen(viewer);
    for (const mode of /** @type {const} */ (['plan', 'orbit', 'eyes'])) {
      button(mode).onclick = () => {
        viewer.setMode(mode);
        if (viewer.camera.mode !== mode) flash('Bring somebody into view first.');
      };
    }
    button('fit').onclick = () => viewer.fit();
    button('deselect').onclick = () => viewer.select(null);
    select('floor').onchange = () => viewer.setLevel(Number(select('floor').value));
    document.onchange = () => this.#drawSoon();
    // A hidden tab draws nothing, so it must unsubscribe here.
    document.onvisibilitychange =
      () => viewer.scene && this.link.watch(display.interest(viewer.scene));
    new ResizeObserver(([{ contentRect }]) => display.resize(contentRect.width, contentRect.height))
      .observe(display.canvas);
  }

  #drawSoon() {
    if (!this.#isDrawDue) requestAnimationFrame(() => this.#draw());
    this.#isDrawDue = true;
  }

  #draw() {
    const { viewer, display } = this;
    this.#isDrawDue = false;
    this.link.acknowledge();
    if (!viewer.scene) return;
    display.draw(viewer.scene);
    this.link.watch(display.interest(viewer.scene));
    this.transport.showTime(viewer.crowd.time);
    this.inspector.follow(viewer.selected, viewer.crowd.picture.time);
    if (viewer.crowd.isGliding) this.#drawSoon();
  }

  /** @param {Message} message */
  #receive(message) {
    switch (message.topic) {
      case 'geometry': return this.#receiveGeometry(message.body);
      case 'status': return this.#receiveStatus(message.body);
      case 'picture': return this.#receivePicture(message.body);
      case 'reply': return this.#receiveReply(message.body);
      case 'person': return this.inspector.receive(message.body);
      case 'rights':
        this.inspector.mayCommand = message.body;
        return this.transport.allow(message.body);
      case 'link':
        this.#problem = message.body.problem ?? '';
        return message.body.connected ? this.#showWaiting() : this.#lose('the run');
    }
  }

  /** @param {import('./messages.js').Geometry} geometry */
  #receiveGeometry(geometry) {
    const scene = new Scene(geometry), title = geometry.title || 'Throng';
    document.title = title;
    setText('title', title);
    this.transport.end = geometry.duration ?? 0;
    this.display.setScene(scene);
    this.viewer.setScene(scene);
    showNotice('');
  }

  /** @param {import('./messages.js').Status} status */
  #receiveStatus(status) {
    const { viewer: { scene }, display, transport } = this;
    if (!transport.status) this.#drawSoon();
    transport.show(status);
    display.population = status.present;
    if (scene) display.setClosures(scene, status.gate_shut, status.closed);
  }

  /** @param {import('./messages.js').Picture} picture */
  #receivePicture(picture) {
    const { viewer } = this, { crowd, scene } = viewer;
    this.#drawSoon();
    if (!scene) return;
    const wasEmpty = !crowd.count;
    this.display.marks.receive(picture, crowd, scene);
    crowd.receive(picture, this.transport.status?.phase === PHASE.running, scene);
    if (wasEmpty && scene.bounds.isEmpty && viewer.isFitted) viewer.fit();
  }

  /** @param {import('./messages.js').Reply} reply */
  #receiveReply({ error }) {
    this.transport.hearReply();
    if (error) flash(error);
  }

  #showWaiting() {
    showNotice(this.viewer.scene ? '' : 'Waiting for a run…');
  }

  /** @param {string} what */
  #lose(what) {
    this.transport.allow(false);
    const hasEnded = this.transport.status?.phase === PHASE.ended;
    showNotice(this.#problem || (hasEnded ? '' : `No connection to ${what}. Trying again…`));
  }
}

try {
  new Page().start();
} catch (error) {
  showNotice(error instanceof Error ? error.message : String(error));
}
