// What the pointer and the keyboard do to markers: hovering, zooming in, spreading, and the events for each.

/** @import { Camera } from './camera.js' */
/** @import { Host } from './host.js' */
/** @import { Spread } from './spread.js' */
/** @import { Sprite, Sprites } from './sprites.js' */
/** @import { Target } from './targets.js' */
/** @import { Zooms } from './zooms.js' */

/**
 * A marker that a popup or a tooltip may be on: its sprite, what that showed, and the position that was last told.
 * @typedef {{ sprite: Sprite, target: Target, position: [lon: number, lat: number] }} Held
 */

export class Interaction {
  /** Under the pointer, or with the keyboard's focus. @type {Held | undefined} */
  hovered;
  /** The last one that was clicked, while it is in view. @type {Held | undefined} */
  clicked;
  #host;
  #view;

  /**
   * @param {Host} host
   * @param {{ sprites: Sprites, spread: Spread, zooms: Zooms, camera: () => Camera, changed: () => void }} view
   */
  constructor(host, view) {
    this.#host = host;
    this.#view = view;
  }

  /**
   * @param {Sprite | undefined} sprite
   * @param {Event} [originalEvent]
   */
  hover(sprite, originalEvent) {
    const before = this.hovered;
    if (before?.sprite === sprite) return;
    const now = (this.hovered = sprite && this.#hold(sprite));
    if (before) this.#emit('mouseleave', before, originalEvent);
    if (now) this.#emit('mouseenter', now, originalEvent);
    this.#view.changed();
  }

  /**
   * A click on a marker, or its like from the keyboard.
   * @param {Sprite} sprite
   * @param {Event} [originalEvent]
   */
  activate(sprite, originalEvent) {
    const { spread, sprites, zooms, changed } = this.#view;
    const { target } = sprite;
    if (spread.stack && sprite.isBehind(spread.stack)) spread.close();
    if (this.clicked?.sprite !== sprite) this.#deselect();
    this.clicked = this.#hold(sprite);
    changed();
    if (!this.#emit('click', this.clicked, originalEvent) && target.marker.count > 1) return;
    // A selected point hides the stack that it is taken from, which could not be opened otherwise.
    const cluster = target.marker.count > 1 ? sprite : originalEvent && sprites.current.get(target.holder);
    if (cluster && zooms.isStack(cluster.target)) spread.advance(cluster);
    else if (cluster === sprite) this.#host.zoomTo(target.x, target.y, zooms.past(target.splits));
  }

  /**
   * @param {Sprite} sprite
   * @param {Event} originalEvent
   */
  openMenu(sprite, originalEvent) {
    this.#emit('contextmenu', this.#hold(sprite), originalEvent);
  }

  /** Escape, or a click beside the markers. Tells whether there was anything to close. */
  dismiss() {
    const { spread, changed } = this.#view;
    if (!spread.stack && !this.clicked) return false;
    spread.close();
    this.#deselect();
    changed();
    return true;
  }

  /**
   * After an answer: follows markers to the sprites that show them now, and lets go of those that are no longer there.
   * @param {boolean} wraps
   */
  followSprites(wraps) {
    const { spread, sprites, zooms } = this.#view;
    /** @param {Held} held */
    const follow = (held) => {
      const sprite = sprites.successor(held.sprite, held.target, wraps);
      return sprite && Object.assign(held, { sprite, target: sprite.target });
    };
    spread.check((target) => zooms.isStack(target));
    if (this.hovered && !follow(this.hovered)) this.hover(undefined);
    if (this.clicked && !follow(this.clicked)) this.#deselect();
  }

  /** In each frame that changes: tells popups and tooltips where their markers have moved to. */
  followPositions() {
    for (const [type, held] of /** @type {const} */ ([
      ['move', this.clicked],
      ['hovermove', this.hovered],
    ])) {
      const position = held && this.#hold(held.sprite).position;
      if (!held || !position || String(position) === String(held.position)) continue;
      held.position = position;
      this.#host.emit(type, { target: held.target, position });
    }
  }

  /**
   * A popup belongs where a marker's anchor is, so at the tip of a pin.
   * @param {Sprite} sprite
   * @returns {Held}
   */
  #hold(sprite) {
    const { target } = sprite;
    const { x, y, dx, dy, offsetX, offsetY } = target;
    return { sprite, target, position: this.#host.positionAt(this.#view.camera(), x, y, dx - offsetX, dy - offsetY) };
  }

  #deselect() {
    const held = this.clicked;
    this.clicked = undefined;
    if (held) this.#host.emit('deselect', { target: held.target, position: held.position });
  }

  /**
   * Tells whether the listeners let the layer go on.
   * @param {'click' | 'contextmenu' | 'mouseenter' | 'mouseleave'} type
   * @param {Held} held
   * @param {Event} [originalEvent]
   */
  #emit(type, { target, position }, originalEvent) {
    let allowed = true;
    const preventDefault = () => void (allowed = false);
    const event = { target, position, originalEvent, preventDefault };
    this.#host.emit(target.marker.count > 1 ? `cluster${type}` : type, event);
    return allowed;
  }
}
