// The WebSocket to the bridge, which reconnects by itself, and the page's subscription.

import { decodePicture } from './messages.js';

/**
 * @typedef {import('./messages.js').Message} Message
 * @typedef {{people: boolean, density: boolean, events: boolean, region: number[]}} Interest
 */

const RETRY_MS = 1000;
const RESUBSCRIBE_MS = 120;
const MARGIN = 0.2; // of the view's size, so that a small pan needs no new subscription

/** @param {number[]} region @param {number} share */
function grown([x0, y0, x1, y1], share) {
  const by = share * Math.max(x1 - x0, y1 - y0);
  return [x0 - by, y0 - by, x1 + by, y1 + by];
}

/** @param {number[]} outer @param {number[]} inner */
function holds(outer, inner) {
  return outer[0] <= inner[0] && outer[1] <= inner[1] && outer[2] >= inner[2] &&
    outer[3] >= inner[3];
}

/** Whether a subscription gives all that is wanted, and not much more.
 * @param {Interest} have @param {Interest} want */
function suits(have, want) {
  return have.people === want.people && have.density === want.density &&
    have.events === want.events && holds(have.region, want.region) &&
    holds(grown(want.region, 3 * MARGIN), have.region);
}

export class BridgeLink {
  /** @type {WebSocket?} */ #socket = null;
  /** @type {Interest?} */ #wanted = null;
  /** @type {Interest?} */ #subscribed = null;
  #timer = 0;
  #undrawn = 0;

  /** @param {(message: Message) => void} onMessage @param {() => void} onLoss */
  constructor(onMessage, onLoss) {
    this.onMessage = onMessage;
    this.onLoss = onLoss;
    this.#connect();
  }

  #connect() {
    const socket = new WebSocket(new URL('socket', location.href).href.replace(/^http/, 'ws'));
    socket.binaryType = 'arraybuffer';
    socket.onopen = () => {
      this.#socket = socket;
      this.#subscribed = null;
      this.#undrawn = 0;
      this.#subscribe();
    };
    socket.onmessage = ({ data }) => {
      const isPicture = typeof data !== 'string';
      this.#undrawn += Number(isPicture);
      if (isPicture) this.onMessage({ topic: 'picture', body: decodePicture(data) });
      else this.onMessage(JSON.parse(data));
    };
    socket.onclose = () => {
      this.#socket = null;
      this.onLoss();
      setTimeout(() => this.#connect(), RETRY_MS);
    };
  }

  /** @param {'ack'|'inspect'|'rerun'|'pause'|'resume'|'step'|'pace'|'seek'} action */
  send(action, value = 0) {
    this.#socket?.send(JSON.stringify({ do: action, value }));
  }

  /** The bridge sends more pictures only as earlier ones are drawn. */
  acknowledge() {
    for (; this.#undrawn > 0; this.#undrawn--) this.send('ack');
  }

  /** @param {Interest} interest its region is in the scenario's own coordinates */
  watch(interest) {
    this.#wanted = interest;
    if (!this.#timer) this.#subscribe();
  }

  #subscribe() {
    const wanted = this.#wanted;
    this.#timer = 0;
    if (!wanted || !this.#socket || !wanted.region.every(Number.isFinite)) return;
    if (this.#subscribed && suits(this.#subscribed, wanted)) return;
    this.#subscribed = { ...wanted, region: grown(wanted.region, MARGIN) };
    this.#socket.send(JSON.stringify({ do: 'watch', ...this.#subscribed }));
    this.#timer = setTimeout(() => this.#subscribe(), RESUBSCRIBE_MS);
  }
}
