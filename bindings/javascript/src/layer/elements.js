// Shows markers as the elements that the option `element` makes.
//
// A sprite keeps its element for as long as it is in view, so nothing blinks as counts change. Each lies in a holder
// of the marker's size, and the holders are pooled. They are placed on a sheet that moves with the ground, so a pan of
// a flat map changes one transform, however many markers there are.
import { FAINT } from './painter.js';

/** @import { Camera } from './camera.js' */
/** @import { Sprite, Sprites } from './sprites.js' */
/** @import { ClusterOptions, Marker } from './types.js' */

/**
 * @typedef {object} Slot
 * @property {HTMLElement} holder
 * @property {Marker} [marker] that which `element` was made for
 * @property {HTMLElement | SVGElement} [element]
 * @property {string} [look] the holder's size and place in the order, as last written
 * @property {number} [left] its centre on the sheet and its scale, as last written
 * @property {number} [top]
 * @property {number} [scale]
 */

/** Browsers lose precision on a sheet that has moved much further, so it then starts again. */
const FARTHEST_PIXELS = 1 << 15;
const UNMOVED_PIXELS = 0.01;

export class Elements {
  sheet = document.createElement('div');
  /** @type {Map<Sprite, Slot>} */
  #slots = new Map();
  /** Hidden and not removed, as a touch that began on a removed element no longer reaches the map. @type {HTMLElement[]} */
  #spare = [];
  /** The ground under the sheet's corner. @type {[x: number, y: number]} */
  #origin = [NaN, NaN];
  /** @type {ClusterOptions['element']} */
  #make;
  #report;

  /** @param {(error: unknown) => void} report */
  constructor(report) {
    this.#report = report;
    Object.assign(this.sheet.style, { position: 'absolute', left: '0', top: '0', willChange: 'transform' });
  }

  /** Makes the next frame ask for every element again. */
  refresh() {
    for (const slot of this.#slots.values()) slot.marker = undefined;
  }

  /**
   * @param {Camera} camera
   * @param {Sprites} sprites
   * @param {ClusterOptions['element']} make
   * @param {Sprite} [stack] one that is spread
   */
  show(camera, sprites, make, stack) {
    if (make !== this.#make) this.refresh();
    this.#make = make;
    const shown = new Set(make ? [...sprites.leaving.values(), ...sprites.current.values()] : []);
    for (const [sprite, { holder }] of this.#slots) {
      if (shown.has(sprite)) continue;
      sprite.hasElement = false;
      this.#slots.delete(sprite);
      holder.replaceChildren();
      holder.style.display = 'none';
      this.#spare.push(holder);
    }
    if (!make) return;
    const corner = this.#moveSheet(camera);
    for (const sprite of shown) {
      const slot = this.#slots.get(sprite) ?? { holder: this.#spare.pop() ?? this.#newHolder() };
      this.#slots.set(sprite, slot);
      this.#fill(slot, sprite.target.marker, make);
      sprite.hasElement = slot.element !== undefined;
      place(slot, sprite, corner, stack);
    }
  }

  /** @param {Camera} camera */
  #moveSheet(camera) {
    const corner = camera.project(...this.#origin, { left: 0, top: 0 });
    if (!(Math.hypot(corner.left, corner.top) < FARTHEST_PIXELS)) {
      this.#origin = [camera.pose.x, camera.pose.y];
      camera.project(...this.#origin, corner);
    }
    // On a whole device pixel, text stays sharp.
    const [left, top] = [corner.left, corner.top].map((at) => Math.round(at * devicePixelRatio) / devicePixelRatio);
    this.sheet.style.transform = `translate(${left}px, ${top}px)`;
    return corner;
  }

  /**
   * If `make` throws, the canvas draws the marker.
   * @param {Slot} slot
   * @param {Marker} marker
   * @param {NonNullable<ClusterOptions['element']>} make
   */
  #fill(slot, marker, make) {
    const isCurrent = slot.marker && looksAlike(slot.marker, marker);
    slot.marker = marker;
    if (isCurrent) return;
    const before = slot.element;
    try {
      slot.element = make(marker, before) ?? undefined;
      if (slot.element && !(slot.element instanceof Element))
        throw new TypeError('the option element must return an element');
    } catch (error) {
      slot.element = undefined;
      this.#report(error);
    }
    if (slot.element !== before) slot.holder.replaceChildren(...(slot.element ? [slot.element] : []));
  }

  #newHolder() {
    const holder = Object.assign(document.createElement('div'), { className: 'gsq-element' });
    Object.assign(holder.style, { position: 'absolute', left: '0', top: '0', placeItems: 'center' });
    Object.assign(holder.style, { gridTemplate: '100% / 100%', pointerEvents: 'auto', cursor: 'pointer' });
    return this.sheet.appendChild(holder);
  }
}

/**
 * Writes only what has changed, since each write costs the browser a new style.
 * @param {Slot} slot
 * @param {Sprite} sprite
 * @param {{ left: number, top: number }} corner the sheet's, on the screen
 * @param {Sprite} [stack]
 */
function place(slot, sprite, corner, stack) {
  const { style } = slot.holder;
  const { width, height, selected } = sprite.target.marker;
  const display = sprite.hasElement && !Number.isNaN(sprite.left) ? 'grid' : 'none';
  const [zIndex, opacity] = [selected ? 2 : sprite.leaving ? 0 : 1, stack && sprite.isBehind(stack) ? FAINT : 1];
  const look = `${display} ${zIndex} ${opacity} ${Math.round(16 * width)} ${Math.round(16 * height)}`;
  if (look !== slot.look)
    Object.assign(style, { display, zIndex, opacity, width: `${width}px`, height: `${height}px` });
  const [left, top, scale] = [sprite.left - corner.left, sprite.top - corner.top, sprite.width / width];
  const moved = Math.abs(left - (slot.left ?? NaN)) + Math.abs(top - (slot.top ?? NaN));
  if (look === slot.look && moved < UNMOVED_PIXELS && scale === slot.scale) return;
  Object.assign(slot, { look, left, top, scale });
  style.transform = `translate(${Math.round(left - width / 2)}px, ${Math.round(top - height / 2)}px) scale(${scale})`;
}

/**
 * Whether all is the same but its place. An edit may change a feature within, which `refresh` is for.
 * @param {Marker} a
 * @param {Marker} b
 */
const looksAlike = (a, b) =>
  a === b ||
  (a.feature === b.feature &&
    a.count === b.count &&
    a.weight === b.weight &&
    a.width === b.width &&
    a.selected === b.selected);
