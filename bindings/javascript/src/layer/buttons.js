// A transparent button over each marker on the canvas, for the keyboard and for screen readers.
//
// The buttons are one stop for the Tab key, as there can be hundreds, and the arrow keys move among them. Moving all of
// them in each frame would cost more than the drawing does. So they follow a few at a time, and only while the map rests.

/** @import { Sprite } from './sprites.js' */

/**
 * @typedef {object} Listener
 * @property {(sprite: Sprite, event: Event) => void} activate
 * @property {(sprite: Sprite | undefined, event: Event) => void} focus
 * @property {(sprite: Sprite) => { name: string, expanded?: boolean }} describe
 */

const BUTTONS_A_STEP = 40;
/** Of more markers, as tiny symbols can be, the rest get a button when the arrow keys come to them. */
const MOST_BUTTONS = 1000;
/** Markers whose centres lie in a band this high count as one line, in the order of reading. */
const LINE_PIXELS = 48;

const STYLE = {
  position: 'absolute',
  left: '0',
  top: '0',
  minWidth: '0',
  minHeight: '0',
  margin: '0',
  padding: '0',
  border: '0',
  background: 'none',
  boxShadow: 'none',
  transition: 'none',
  outlineOffset: '2px',
  cursor: 'pointer',
  // In a high-contrast theme the browser would fill the button, and hide the marker.
  forcedColorAdjust: 'none',
};

export class Buttons {
  element = document.createElement('div');
  #listener;
  /** @type {Map<Sprite, HTMLButtonElement>} */
  #buttons = new Map();
  /** @type {WeakMap<EventTarget, Sprite>} */
  #sprites = new WeakMap();
  /** Hidden and not removed, as a touch that began on a removed element no longer reaches the map. @type {HTMLButtonElement[]} */
  #spare = [];
  /** The sprites in view, in the order of reading. @type {Sprite[]} */
  #order = [];
  #placedCount = 0;
  /** The one that Tab leads to. @type {Sprite | undefined} */
  #current;

  /** @param {Listener} listener */
  constructor(listener) {
    this.#listener = listener;
    const { element } = this;
    element.setAttribute('role', 'toolbar');
    element.addEventListener('keydown', (event) => this.#press(event));
    element.addEventListener('click', (event) => this.#click(event));
    element.addEventListener('focusout', (event) => listener.focus(undefined, event));
    element.addEventListener('focusin', (event) => {
      const button = /** @type {HTMLElement} */ (event.target);
      this.#makeCurrent(this.#sprites.get(button));
      if (button.matches(':focus-visible')) listener.focus(this.#current, event);
    });
  }

  /** Whether `step` has more to do. */
  get behind() {
    return this.#placedCount < Math.min(this.#order.length, MOST_BUTTONS);
  }

  get hasFocus() {
    return this.element.matches(':focus-within');
  }

  /**
   * Starts a round in which the buttons follow these sprites. If the focused one has gone, the nearest gets the focus.
   * @param {Sprite[]} sprites those in view
   */
  follow(sprites) {
    const line = (/** @type {Sprite} */ sprite) => Math.floor(sprite.top / LINE_PIXELS);
    this.#order = sprites.sort((a, b) => line(a) - line(b) || a.left - b.left);
    this.#placedCount = 0;
    const current = this.#current;
    if (!current || !sprites.includes(current)) {
      const next = current && this.hasFocus ? least(sprites, (other) => distance(current, other)) : sprites[0];
      if (next && this.hasFocus) this.focus(next);
      else this.#makeCurrent(next);
    }
    const kept = new Set([...sprites.slice(0, MOST_BUTTONS), this.#current]);
    for (const [sprite, button] of this.#buttons) {
      if (kept.has(sprite)) continue;
      this.#buttons.delete(sprite);
      button.style.display = 'none';
      this.#spare.push(button);
    }
  }

  /** Places the next few buttons. */
  step() {
    const end = Math.min(this.#placedCount + BUTTONS_A_STEP, this.#order.length, MOST_BUTTONS);
    while (this.#placedCount < end) this.#place(this.#order[this.#placedCount++]);
  }

  /** Keeps the ring of the focus on its marker, in each frame. */
  followFocus() {
    if (this.#current && !this.#current.leaving && this.hasFocus) this.#place(this.#current);
  }

  /** @param {Sprite} sprite */
  focus(sprite) {
    this.#place(sprite).focus({ preventScroll: true });
  }

  /** @param {Sprite | undefined} sprite */
  #makeCurrent(sprite) {
    const before = this.#current && this.#buttons.get(this.#current);
    if (before) before.tabIndex = -1;
    this.#current = sprite;
    if (sprite) this.#place(sprite);
  }

  /** @param {Sprite} sprite */
  #place(sprite) {
    const button = this.#buttons.get(sprite) ?? this.#spare.pop() ?? this.#newButton();
    this.#buttons.set(sprite, button);
    this.#sprites.set(button, sprite);
    const { width, height, shape } = sprite.target.marker;
    Object.assign(button.style, {
      display: 'block',
      // A marker that is an element takes the pointer itself.
      pointerEvents: sprite.hasElement ? 'none' : 'auto',
      width: `${width}px`,
      height: `${height}px`,
      borderRadius: shape === 'circle' ? '50%' : '4px',
      transform: `translate(${sprite.left - width / 2}px, ${sprite.top - height / 2}px)`,
    });
    const { name, expanded } = this.#listener.describe(sprite);
    setAttribute(button, 'aria-label', name);
    setAttribute(button, 'aria-expanded', expanded === undefined ? null : String(expanded));
    setAttribute(button, 'tabindex', sprite === this.#current ? '0' : '-1');
    return button;
  }

  #newButton() {
    const button = Object.assign(document.createElement('button'), { type: 'button', className: 'gsq-marker' });
    Object.assign(button.style, STYLE);
    return this.element.appendChild(button);
  }

  /**
   * A pointer's click goes on to the map, which knows whether it ends a drag. A key's or a screen reader's has no place.
   * @param {MouseEvent} event
   */
  #click(event) {
    const sprite = event.target && this.#sprites.get(event.target);
    if (event.detail > 0 || !sprite) return;
    event.stopPropagation();
    if (!sprite.leaving) this.#listener.activate(sprite, event);
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    if (!this.#current || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
    const next = neighbour(this.#order, this.#current, event.key);
    if (!next) return;
    // The map would pan as well.
    event.stopPropagation();
    event.preventDefault();
    this.focus(next);
  }
}

/**
 * Left and right go through all markers in the order of reading, so that none can be missed.
 * @param {Sprite[]} order
 * @param {Sprite} from
 * @param {string} key
 * @returns {Sprite | undefined} undefined for a key that is not for this
 */
function neighbour(order, from, key) {
  const index = order.indexOf(from);
  if (key === 'ArrowRight') return order[(index + 1) % order.length];
  if (key === 'ArrowLeft') return order.at(index - 1);
  if (key === 'Home') return order[0];
  if (key === 'End') return order.at(-1);
  if (key !== 'ArrowUp' && key !== 'ArrowDown') return undefined;
  const ahead = order.filter(({ top }) => (key === 'ArrowUp' ? from.top - top : top - from.top) > 1);
  return least(ahead, (other) => distance(from, other) + Math.abs(other.left - from.left)) ?? from;
}

/** @type {(a: Sprite, b: Sprite) => number} */
const distance = (a, b) => Math.hypot(a.left - b.left, a.top - b.top);

/**
 * @param {Sprite[]} sprites
 * @param {(sprite: Sprite) => number} measure
 * @returns {Sprite | undefined}
 */
function least(sprites, measure) {
  return sprites.reduce((best, sprite) => (measure(sprite) < measure(best) ? sprite : best), sprites[0]);
}

/**
 * Writing an attribute anew makes a screen reader say it again, even if it is the same.
 * @param {Element} element
 * @param {string} name
 * @param {string | null} value
 */
function setAttribute(element, name, value) {
  if (element.getAttribute(name) === value) return;
  if (value === null) element.removeAttribute(name);
  else element.setAttribute(name, value);
}
