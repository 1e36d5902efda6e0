// A layer while it is on a map: its elements, and what it does in each frame.
import { Buttons } from './buttons.js';
import { Elements } from './elements.js';
import { Feed } from './feed.js';
import { Interaction } from './interaction.js';
import { defaultName } from './marker-style.js';
import { Navigation } from './navigation.js';
import { viewOptions } from './options.js';
import { Painter } from './painter.js';
import { Spread } from './spread.js';
import { Sprites } from './sprites.js';
import { placed } from './targets.js';
import { Zooms } from './zooms.js';

/** @import { Camera } from './camera.js' */
/** @import { Host } from './host.js' */
/** @import { Answer, View } from './messages.js' */
/** @import { Sprite } from './sprites.js' */
/** @import { Store } from './store.js' */
/** @import { Target } from './targets.js' */
/** @import { FeatureId, PlacedMarker } from './types.js' */

/** With `overflow: hidden`, a browser would scroll the element to show a button that has the focus. */
const STYLE = {
  position: 'absolute',
  left: '0',
  top: '0',
  overflow: 'clip',
  pointerEvents: 'none',
  isolation: 'isolate',
};
/** A function may throw something else for every feature. */
const MOST_FAULTS = 16;

export class Overlay {
  element = Object.assign(document.createElement('div'), { className: 'gsq-layer' });
  #host;
  #store;
  #feed;
  #buttons;
  #sprites = new Sprites();
  #spread = new Spread();
  #painter = new Painter((error) => this.#report(error));
  #elements = new Elements((error) => this.#report(error));
  #reducedMotion = matchMedia('(prefers-reduced-motion: reduce)');
  /** As of the last frame. @type {Camera | undefined} */
  #camera;
  /** @type {{ key?: number, corners?: Float64Array }} */
  #outline = {};
  #frame = 0;
  #hostIsMoving = false;
  #mustPaint = true;
  #buttonsStale = true;
  #idle = false;
  /** What the options' functions have thrown, so that it is not reported in every frame. @type {Set<string>} */
  #faults = new Set();

  /**
   * @param {Host} host
   * @param {Store} store
   */
  constructor(host, store) {
    this.#host = host;
    this.#store = store;
    store.setPlane(host.plane);
    const feed = (this.#feed = new Feed(store, host.tileSize, {
      answered: (...answer) => this.#answered(...answer),
      failed: (error) => host.emit('error', { error }),
      wantsView: () => this.#askSoon(),
    }));
    const [sprites, spread, zooms] = [this.#sprites, this.#spread, new Zooms(host, store)];
    const view = { sprites, spread, zooms, camera: () => this.camera(), changed: () => this.invalidate() };
    /** @readonly */
    this.interaction = new Interaction(host, view);
    /** @readonly */
    this.navigation = new Navigation(this, { host, store, feed, spread, zooms });
    this.#buttons = new Buttons({
      activate: (sprite, event) => this.interaction.activate(sprite, event),
      focus: (sprite, event) => this.interaction.hover(sprite, event),
      describe: (sprite) => ({
        name: this.#nameOf(sprite.target.marker),
        expanded: sprite.target.marker.count > 1 && zooms.isStack(sprite.target) ? spread.stack === sprite : undefined,
      }),
    });
    Object.assign(this.element.style, STYLE);
    // Leaflet's style sheet lifts every canvas.
    this.canvas.style.zIndex = 'auto';
    this.element.append(this.canvas, this.#elements.sheet, spread.label, this.#buttons.element);
    store.onChange = () => this.invalidate();
    this.invalidate();
  }

  get canvas() {
    return this.#painter.canvas;
  }

  get loaded() {
    return this.#feed.loaded;
  }

  get hidden() {
    return this.element.style.display === 'none';
  }

  /** A layer that is hidden has no markers. It keeps its data clustered. */
  set hidden(hidden) {
    if (hidden === this.hidden) return;
    this.element.style.display = hidden ? 'none' : '';
    if (hidden) this.#letGo();
    this.invalidate();
  }

  camera() {
    return this.#host.camera(this.#camera?.pose.x);
  }

  /** Draws in the next frame, and sends the worker what has changed as soon as the caller's code has run. */
  invalidate() {
    this.#mustPaint = this.#buttonsStale = true;
    this.#idle = false;
    this.#schedule();
    if (this.#store.table.changed) this.#askSoon();
  }

  redraw() {
    this.#elements.refresh();
    this.invalidate();
  }

  /** The host calls it as it draws itself, or the markers would trail behind. */
  hostDrew() {
    const before = this.#camera;
    this.#frameNow();
    this.#hostIsMoving = !this.#camera?.equals(before);
  }

  /** @param {MouseEvent} event */
  spriteUnder({ clientX, clientY }) {
    const { left, top, width } = this.element.getBoundingClientRect();
    // The page may scale the map.
    const scale = (this.#camera?.pose.width ?? NaN) / width;
    return this.hidden ? undefined : this.#sprites.at((clientX - left) * scale, (clientY - top) * scale);
  }

  /**
   * A key that closes a popup or a stack would take the focus with it. That goes back to their marker.
   * @param {KeyboardEvent} event
   */
  keyPressed(event) {
    const opener = this.#spread.stack ?? this.interaction.clicked?.sprite;
    if (event.key === 'Escape') {
      const hadFocus = this.#buttons.hasFocus || !this.#host.surface.isSameNode(/** @type {Node} */ (event.target));
      if (!this.interaction.dismiss()) this.interaction.hover(undefined, event);
      else if (opener && hadFocus) this.#buttons.focus(opener);
    } else if (opener && (event.key === 'Enter' || event.key === ' ')) {
      const pressed = /** @type {Element} */ (event.target);
      const restore = () => pressed.isConnected || opener.leaving || this.#buttons.focus(opener);
      // On a popup's own button, which may close it.
      if (!this.element.contains(pressed)) pressed.addEventListener('click', () => setTimeout(restore), { once: true });
    }
  }

  /** @returns {PlacedMarker[]} */
  markers() {
    return this.#inView([...this.#sprites.current.values()]).map(({ marker }) => marker);
  }

  /** @param {{ x: number, y: number }} point */
  markerAt({ x, y }) {
    const sprite = this.#sprites.at(x, y);
    return this.#inView(sprite ? [sprite] : [])[0]?.marker;
  }

  /**
   * The marker in view that holds a feature: its own if it is spread, and on the copy of the world nearest the middle.
   * @param {FeatureId} id
   * @returns {{ sprite: Sprite, marker: PlacedMarker } | undefined}
   */
  find(id) {
    const sprites = [...this.#sprites.current.values()];
    const rows = sprites[0]?.target.table.rowsOf(id) ?? [];
    const holders = sprites.filter(({ target }) =>
      rows.some((row) => target.rows?.includes(row) ?? target.row === row),
    );
    const away = (/** @type {PlacedMarker} */ { x }) => Math.abs(x - (this.#camera?.pose.width ?? 0) / 2);
    return this.#inView(holders).sort((a, b) => a.marker.count - b.marker.count || away(a.marker) - away(b.marker))[0];
  }

  /**
   * @param {number} key
   * @param {number} limit
   * @param {number} offset
   */
  leaves(key, limit, offset) {
    const target = this.#sprites.current.get(key)?.target;
    if (!target) return [];
    return Array.from((target.rows ?? [target.row]).slice(offset, offset + limit), (row) =>
      target.table.featureAt(row),
    );
  }

  free() {
    this.#store.onChange = undefined;
    this.#feed.end();
    this.#letGo();
    cancelAnimationFrame(this.#frame);
    this.#painter.free();
    this.element.remove();
  }

  #letGo() {
    this.interaction.dismiss();
    this.interaction.hover(undefined);
  }

  /** @param {Sprite[]} sprites */
  #inView(sprites) {
    if (this.hidden) return [];
    const camera = this.camera();
    return sprites
      .map((sprite) => ({ sprite, marker: placed(sprite.target, camera) }))
      .filter(({ marker }) => camera.shows(marker.x, marker.y, marker.width / 2, marker.height / 2));
  }

  /** @param {import('./types.js').Marker} marker */
  #nameOf(marker) {
    try {
      return String((this.#store.options.name ?? defaultName)(marker));
    } catch (error) {
      this.#report(error);
      return defaultName(marker);
    }
  }

  #schedule() {
    this.#frame ||= requestAnimationFrame(() => {
      if (!this.#hostIsMoving) return this.#frameNow();
      // A host that moved in the last frame will most likely draw in this one too. Drawing now would be drawing twice.
      [this.#hostIsMoving, this.#frame] = [false, 0];
      this.#schedule();
    });
  }

  #frameNow() {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    this.#guarded(() => this.#draw());
    for (const notice of this.#store.notices.splice(0)) this.#host.emit(...notice);
    if (this.#idle || this.#frame || this.#feed.waiting || !this.loaded) return;
    this.#idle = true;
    this.#host.emit('idle', {});
  }

  #draw() {
    const [camera, sprites, buttons] = [this.camera(), this.#sprites, this.#buttons];
    const moved = !camera.equals(this.#camera);
    this.#camera = camera;
    this.#ask(camera);
    if (this.hidden) return;
    if (moved || sprites.moving || this.#mustPaint) {
      [this.#mustPaint, this.#buttonsStale, this.#idle] = [false, true, false];
      this.#paint(camera);
      buttons.followFocus();
      this.interaction.followPositions();
    }
    if (!moved && this.#buttonsStale && !buttons.behind) {
      this.#buttonsStale = false;
      buttons.element.setAttribute('aria-label', this.#store.options.groupName ?? 'Map markers');
      buttons.follow([...sprites.current.values()].filter(({ left, top }) => camera.shows(left, top, 0, 0)));
    }
    if (!moved) buttons.step();
    if (moved || sprites.moving || buttons.behind || this.#buttonsStale) this.#schedule();
  }

  /** @param {Camera} camera */
  #paint(camera) {
    const [{ options }, { stack }] = [this.#store, this.#spread];
    Object.assign(this.element.style, { width: `${camera.pose.width}px`, height: `${camera.pose.height}px` });
    this.#sprites.advance(camera, !this.#reducedMotion.matches);
    const hovered = this.interaction.hovered?.target.marker;
    const outline = this.#outline.key === hovered?.key ? this.#outline.corners : undefined;
    this.#elements.show(camera, this.#sprites, options.element, stack);
    this.#painter.paint(camera, this.#sprites, options, { outline, stack });
    this.#guarded(() => this.#spread.showLabel(options.pageLabel));
  }

  #askSoon() {
    queueMicrotask(() => this.#guarded(() => this.#ask(this.camera())));
  }

  /** @param {Camera} camera */
  #ask({ pose, terrain }) {
    const { options, table, selected } = this.#store;
    const hovered = this.interaction.hovered?.target.marker;
    const view = {
      // A map that is not displayed has no size, and no camera can be made of that.
      pose: { ...pose, width: pose.width || 1, height: pose.height || 1 },
      ...viewOptions(options, pose.zoom),
      selected: selected === undefined ? [] : [...(table.rowsOf(selected) ?? [])],
      outline: options.outline !== false && hovered && hovered.count > 1 ? hovered.key : undefined,
      spread: this.#spread.request,
    };
    this.#feed.ask(view, terrain);
  }

  /**
   * @param {Target[]} all
   * @param {Answer} answer
   * @param {import('./feed.js').Occasion} occasion
   * @param {View} view
   */
  #answered(all, { merged, outline, update }, occasion, { pose, spread }) {
    const targets = this.#spread.stack || spread ? this.#spread.layOut(all, this.camera(), spread) : all;
    if (occasion === 'table') this.#sprites.restart(targets, pose.wraps);
    else this.#sprites.retarget(targets, merged, occasion === 'edits');
    if (update) this.#elements.refresh();
    this.#outline = outline ?? {};
    this.invalidate();
    this.interaction.followSprites(pose.wraps);
    if (update) this.#host.emit('update', { ...update });
  }

  /**
   * Options' functions run in each frame. What they throw must not end the host's own drawing.
   * @param {() => void} work
   */
  #guarded(work) {
    try {
      if (this.#store.onChange) work();
    } catch (error) {
      this.#report(error);
    }
  }

  /** @param {unknown} error */
  #report(error) {
    if (this.#faults.has(String(error)) || this.#faults.size === MOST_FAULTS) return;
    this.#faults.add(String(error));
    this.#host.emit('error', { error });
  }
}
