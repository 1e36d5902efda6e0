// Lays a page of a stack's points out round it, on the screen and clear of other markers, and says which page it is.
import { Room } from './room.js';
import { placed } from './targets.js';

/** @import { Camera } from './camera.js' */
/** @import { View } from './messages.js' */
/** @import { Box } from './room.js' */
/** @import { Sprite } from './sprites.js' */
/** @import { Target } from './targets.js' */
/** @import { ClusterOptions } from './types.js' */

/** Room for "1,001–1,060 of 10,000". */
const LABEL = { width: 132, height: 20 };
const LABEL_STYLE = {
  position: 'absolute',
  left: '0',
  top: '0',
  padding: '0 6px',
  borderRadius: '10px',
  background: '#0b2238',
  color: '#fff',
  font: `600 11px/${LABEL.height}px system-ui, sans-serif`,
  whiteSpace: 'nowrap',
};

/** @type {(first: number, last: number, total: number) => string} */
const defaultLabel = (first, last, total) =>
  `${first.toLocaleString('en')}–${last.toLocaleString('en')} of ${total.toLocaleString('en')}`;

export class Spread {
  label = Object.assign(document.createElement('div'), { className: 'gsq-page', role: 'status', hidden: true });
  /** The stack that is open, and the index of the first of its points that shows. @type {{ stack: Sprite, offset: number } | undefined} */
  #open;
  /** Of the open page: the pixels from the stack to each row's marker, and to the label. @type {Map<number | 'label', [number, number]>} */
  #places = new Map();
  /** How many points the page has room for, once it is laid out. @type {number | undefined} */
  #length;

  constructor() {
    Object.assign(this.label.style, LABEL_STYLE);
  }

  get stack() {
    return this.#open?.stack;
  }

  /** What to ask the worker for. */
  get request() {
    return this.#open && { key: this.#open.stack.target.marker.key, offset: this.#open.offset };
  }

  /**
   * @param {Sprite | undefined} stack
   * @param {number} offset
   */
  open(stack, offset = 0) {
    this.#open = stack && (offset === 0 || offset < stack.target.marker.count) ? { stack, offset } : undefined;
    [this.#places, this.#length] = [new Map(), undefined];
  }

  close() {
    this.open(undefined);
  }

  /**
   * Opens a stack, turns to its next page, or closes it after the last.
   * @param {Sprite} stack
   */
  advance(stack) {
    this.open(stack, this.#open?.stack === stack ? this.#open.offset + (this.#length ?? 0) : 0);
  }

  /**
   * Closes the stack if it is no more, or no longer has the page.
   * @param {(target: Target) => boolean} isStack
   */
  check(isStack) {
    const { stack, offset = 0 } = this.#open ?? {};
    if (stack && (stack.leaving || !isStack(stack.target) || offset >= stack.target.marker.count)) this.close();
  }

  /**
   * Gives the points that are spread their places, and leaves out those for which the screen has no room. A point
   * keeps its place through later answers, unless another marker comes to lie there.
   * @param {Target[]} targets
   * @param {Camera} camera
   * @param {View['spread']} answered the page that they hold
   * @returns {Target[]}
   */
  layOut(targets, camera, answered) {
    const others = targets.filter(({ stack }) => Number.isNaN(stack));
    const stack = others.find(({ marker }) => marker.key === answered?.key);
    if (!stack || JSON.stringify(answered) !== JSON.stringify(this.request)) return others;
    const points = targets.filter((target) => target.stack === stack.marker.key);
    const room = new Room(
      camera,
      placed(stack, camera),
      others.map((target) => placed(target, camera)),
    );
    /** @type {[number | 'label', Omit<Box, 'x' | 'y'>][]} */
    const items = points.map(({ row, marker }) => [row, marker]);
    let places = room.fill(items, this.#places);
    if (places.size < stack.marker.count) places = room.fill([['label', LABEL], ...items], this.#places);
    const length = points.filter(({ row }) => places.has(row)).length;
    [this.#places, this.#length] = [places, length];
    const spread = points.flatMap((point) => {
      const place = places.get(point.row);
      return place ? [{ ...point, dx: stack.dx + place[0], dy: stack.dy + place[1] }] : [];
    });
    return [...others, ...spread];
  }

  /** @param {ClusterOptions['pageLabel']} words */
  showLabel(words = defaultLabel) {
    const [{ label }, open, place] = [this, this.#open, this.#places.get('label')];
    label.hidden = !open || !place;
    if (!open || !place) return;
    const { left, top, target } = open.stack;
    label.style.transform = `translate(${left + place[0]}px, ${top + place[1]}px) translate(-50%, -50%)`;
    const text = words(open.offset + 1, open.offset + (this.#length ?? 0), target.marker.count);
    if (label.textContent !== text) label.textContent = text;
  }
}
