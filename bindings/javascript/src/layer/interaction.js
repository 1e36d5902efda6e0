// What the pointer and the keyboard do to markers: hovering, zooming in, spreading, and the events for each.
import { scaleAt } from './options.js';
import { SPREAD_PAGE } from './records.js';

/** @import { Host } from './host.js' */
/** @import { Sprite, Sprites } from './sprites.js' */
/** @import { Store } from './store.js' */
/** @import { Marker } from './types.js' */

/** At the very zoom at which a cluster splits, its parts still all but touch. */
const PAST_THE_SPLIT = 0.5;
const ZOOM_STEP = 1 / 16;

export class Interaction {
  /** The stack whose points are spread, and the first of those. @type {{ key: number, offset: number } | undefined} */
  spread;
  /** Under the pointer, or with the keyboard's focus. @type {Marker | undefined} */
  hovered;
  /** The last one that was clicked, while it is in view. @type {Marker | undefined} */
  #selected;
  #host;
  #store;
  #sprites;
  #changed;

  /**
   * @param {Host} host
   * @param {Store} store
   * @param {Sprites} sprites
   * @param {() => void} changed
   */
  constructor(host, store, sprites, changed) {
    this.#host = host;
    this.#store = store;
    this.#sprites = sprites;
    this.#changed = changed;
  }

  /**
   * @param {Sprite | undefined} sprite
   * @param {Event} [originalEvent]
   */
  hover(sprite, originalEvent) {
    const [before, marker] = [this.hovered, sprite?.target.marker];
    if (before === marker || (before && marker && isSame(before, marker))) return;
    this.hovered = marker;
    if (before) this.#emit('mouseleave', before, originalEvent);
    if (marker) this.#emit('mouseenter', marker, originalEvent);
    this.#changed();
  }

  /**
   * A click on a marker, or its like from the keyboard.
   * @param {Sprite} sprite
   * @param {Event} originalEvent
   */
  activate(sprite, originalEvent) {
    const { marker, stack, x, y } = sprite.target;
    const spread = this.spread;
    if (spread && spread.key !== stack && spread.key !== marker.key) this.spread = undefined;
    if (this.#selected && !isSame(this.#selected, marker)) this.#deselect();
    this.#selected = marker;
    this.#changed();
    if (!this.#emit('click', marker, originalEvent) || marker.count === 1) return;
    const zoom = this.zoomThatSplits(sprite);
    if (zoom !== undefined) return this.#host.zoomTo(x, y, zoom);
    // Each further click shows the next page, and the last closes the stack.
    const offset = spread?.key === marker.key ? spread.offset + SPREAD_PAGE : 0;
    this.spread = offset < marker.count ? { key: marker.key, offset } : undefined;
  }

  /** Escape, or a click beside the markers. Tells whether there was anything to close. */
  dismiss() {
    const wasOpen = this.spread !== undefined || this.#selected !== undefined;
    this.spread = undefined;
    this.#deselect();
    this.#changed();
    return wasOpen;
  }

  /**
   * Lets go of markers that are no longer there.
   * @param {boolean} all whether keys have come to mean other features
   */
  forgetGone(all) {
    const current = (/** @type {number} */ key) => (all ? undefined : this.#sprites.current.get(key));
    const isGone = (/** @type {Marker} */ marker) => {
      const now = current(marker.key)?.target.marker;
      return !now || !isSame(now, marker);
    };
    if (this.hovered && isGone(this.hovered)) this.hover(undefined);
    if (this.#selected && isGone(this.#selected)) this.#deselect();
    const stack = this.spread && current(this.spread.key);
    if (!stack || !this.isStack(stack) || stack.target.marker.count <= (this.spread?.offset ?? 0))
      this.spread = undefined;
  }

  /**
   * Whether it is a cluster that no zoom of the map splits.
   * @param {Sprite} sprite
   */
  isStack({ target: { marker, splits } }) {
    return marker.count > 1 && !this.#hasSplit(splits, Math.min(this.#host.maxZoom(), 64));
  }

  /**
   * Undefined for a stack. As the option `scale` may be any function of the zoom, it tries zooms in turn.
   * @param {Sprite} sprite
   */
  zoomThatSplits(sprite) {
    if (this.isStack(sprite)) return undefined;
    const [{ zoom: now, pitch = 0 }, most] = [this.#host.camera().pose, this.#host.maxZoom()];
    let zoom = now;
    while (zoom < most && !this.#hasSplit(sprite.target.splits, zoom)) zoom += ZOOM_STEP;
    // Tilted ground is foreshortened, so its markers need more room.
    return Math.min(zoom + PAST_THE_SPLIT - Math.log2(Math.cos((pitch * Math.PI) / 180)), most);
  }

  /**
   * @param {number} splits the zoom at scale 1
   * @param {number} zoom
   */
  #hasSplit(splits, zoom) {
    return zoom - Math.log2(scaleAt(this.#store.options, zoom)) >= splits;
  }

  #deselect() {
    const marker = this.#selected;
    this.#selected = undefined;
    if (marker) this.#host.emit('deselect', { marker });
  }

  /**
   * Tells whether the listeners let the layer go on.
   * @param {'click' | 'mouseenter' | 'mouseleave'} type
   * @param {Marker} marker
   * @param {Event} [originalEvent]
   */
  #emit(type, marker, originalEvent) {
    let allowed = true;
    const preventDefault = () => void (allowed = false);
    this.#host.emit(marker.count > 1 ? `cluster${type}` : type, { marker, originalEvent, preventDefault });
    return allowed;
  }
}

/** A point that others have merged into keeps its key, and is another marker. @type {(a: Marker, b: Marker) => boolean} */
const isSame = (a, b) => a.key === b.key && a.count > 1 === b.count > 1;
