// The card about the selected person.

import { make, part, setText } from './dom.js';

const REFRESH_MS = 400;

/** @param {import('./messages.js').Person} person */
function facts({ x, y, z, vx, vy, state, goal, profile, crowd, rank, properties }) {
  const rounded = (/** @type {number?} */ value) =>
    value === null ? 'no limit' : String(Number(value.toPrecision(4)));
  return [
    ['Position', [x, y, ...z ? [z] : []].map((metres) => metres.toFixed(2)).join(', ')],
    ['Speed', `${Math.hypot(vx, vy).toFixed(2)} m/s`],
    ['State', state],
    ['Goal', goal],
    ['Crowd', crowd],
    ['Profile', profile],
    ['Rank', String(rank)],
    ...properties.map(({ name, value }) => [name, rounded(value)]),
  ].filter(([, value]) => value);
}

export class Inspector {
  /** @type {number?} */ #id = null;
  #askedAbout = NaN;
  #time = 0;

  /** @param {import('./link.js').BridgeLink} link */
  constructor(link) {
    this.link = link;
    setInterval(() => this.#ask(), REFRESH_MS);
  }

  /** @param {number?} id the selected person @param {number} time that the page shows */
  follow(id, time) {
    this.#time = time;
    if (id === this.#id) return;
    this.#id = id;
    this.#askedAbout = NaN;
    part('inspector').hidden = id === null;
    setText('person', `Person ${id}`);
    part('facts').replaceChildren();
    this.#ask();
  }

  #ask() {
    if (this.#id === null || this.#askedAbout === this.#time) return;
    this.#askedAbout = this.#time;
    this.link.send('inspect', this.#id);
  }

  /** @param {import('./messages.js').Reply} reply */
  receive({ person }) {
    if (person && person.id !== this.#id) return;
    const rows = person ? facts(person) : [['Now', 'not in the scene']];
    part('facts').replaceChildren(
      ...rows.flatMap(([name, value]) => [make('dt', name), make('dd', value)]));
  }
}
