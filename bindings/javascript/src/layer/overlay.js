// A layer while it is on a map: its elements, and what it does in each frame.
import { Buttons } from './buttons.js';
import { Feed } from './feed.js';
import { Interaction } from './interaction.js';
import { defaultName } from './marker-style.js';
import { scaleAt, shapeOf } from './options.js';
import { Painter } from './painter.js';
import { Sprites } from './sprites.js';

/** @import { Camera } from './camera.js' */
/** @import { Host } from './host.js' */
/** @import { Answer } from './messages.js' */
/** @import { Store } from './store.js' */
/** @import { Target } from './targets.js' */
/** @import { PlacedMarker } from './types.js' */

/** Markers so many pixels beyond the screen are asked for too, so that a pan finds them there. */
const MARGIN = 96;

export class Overlay {
  element = document.createElement('div');
  #host;
  #store;
  #feed;
  #interaction;
  #buttons;
  #sprites = new Sprites();
  #painter = new Painter();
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
  /** The message of what an option's function last threw, so that it is not reported in every frame. */
  #lastFault = '';

  /**
   * @param {Host} host
   * @param {Store} store
   */
  constructor(host, store) {
    this.#host = host;
    this.#store = store;
    this.#feed = new Feed(store, host.tileSize, {
      answered: (...answer) => this.#answered(...answer),
      failed: (error) => host.emit('error', { error }),
    });
    const interaction = (this.#interaction = new Interaction(host, store, this.#sprites, () => this.redraw()));
    this.#buttons = new Buttons({
      activate: (sprite, event) => interaction.activate(sprite, event),
      focus: (sprite, event) => interaction.hover(sprite, event),
      describe: (sprite) => ({
        name: String((store.options.name ?? defaultName)(sprite.target.marker)),
        expanded: interaction.isStack(sprite) ? interaction.spread?.key === sprite.target.marker.key : undefined,
      }),
    });
    this.element.className = 'gsq-layer';
    // With `hidden`, a browser would scroll the element to show a button that has the focus.
    Object.assign(this.element.style, {
      position: 'absolute',
      left: '0',
      top: '0',
      overflow: 'clip',
      pointerEvents: 'none',
    });
    this.element.append(this.#painter.canvas, this.#buttons.element);
    store.onChange = () => this.redraw();
    this.redraw();
  }

  get loaded() {
    return this.#feed.loaded;
  }

  /** Draws in the next frame, and sends the worker what has changed as soon as the caller's code has run. */
  redraw() {
    this.#mustPaint = this.#buttonsStale = true;
    this.#idle = false;
    this.#schedule();
    if (this.#store.table.changed) queueMicrotask(() => this.#guarded(() => this.#ask(this.#currentCamera())));
  }

  /** The host calls it as it draws itself, or the markers would trail behind. */
  hostDrew() {
    const before = this.#camera;
    this.#frameNow();
    this.#hostIsMoving = !this.#camera?.equals(before);
  }

  /**
   * Tells whether the pointer is on a marker.
   * @param {{ x: number, y: number } | undefined} point undefined once it has left the map
   * @param {Event} event
   */
  pointerMoved(point, event) {
    const sprite = point && this.#sprites.at(point.x, point.y);
    this.#interaction.hover(sprite, event);
    return sprite !== undefined;
  }

  /**
   * @param {{ x: number, y: number }} point
   * @param {Event} event
   */
  clicked({ x, y }, event) {
    const sprite = this.#sprites.at(x, y);
    if (sprite) this.#interaction.activate(sprite, event);
    else this.#interaction.dismiss();
  }

  /** @param {KeyboardEvent} event */
  keyPressed(event) {
    if (event.key !== 'Escape') return;
    const stack = this.#stack;
    if (stack && this.#buttons.hasFocus) this.#buttons.focus(stack);
    if (!this.#interaction.dismiss()) this.#interaction.hover(undefined, event);
  }

  /** @returns {PlacedMarker[]} */
  markers() {
    const [camera, point] = [this.#currentCamera(), { left: 0, top: 0 }];
    const markers = [];
    for (const { target } of this.#sprites.current.values()) {
      camera.project(target.x, target.y, point);
      const marker = { ...target.marker, x: point.left + target.dx, y: point.top + target.dy };
      if (camera.shows(marker.x, marker.y, marker.width / 2, marker.height / 2)) markers.push(marker);
    }
    return markers;
  }

  /** @type {Feed['leaves']} */
  leaves = (...page) => this.#feed.leaves(...page);

  /** @param {{ padding?: number, maxZoom?: number }} options */
  async zoomToFit({ padding = 48, maxZoom = 16 }) {
    const box = await this.#feed.bounds();
    if (!box) return;
    const [west, south, east, north] = box;
    this.#host.fit([west, south, east < west ? east + 360 : east, north], padding, maxZoom);
  }

  free() {
    this.#store.onChange = undefined;
    this.#feed.end();
    this.#interaction.forgetGone(true);
    cancelAnimationFrame(this.#frame);
    this.#painter.free();
    this.element.remove();
  }

  get #stack() {
    return this.#sprites.current.get(this.#interaction.spread?.key ?? NaN);
  }

  #schedule() {
    this.#frame ||= requestAnimationFrame(() => {
      if (!this.#hostIsMoving) return this.#frameNow();
      // A host that moved in the last frame will most likely draw in this one too. Drawing now would be drawing twice.
      [this.#hostIsMoving, this.#frame] = [false, 0];
      this.#schedule();
    });
  }

  #currentCamera() {
    return this.#host.camera(this.#camera?.pose.x);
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
    const [camera, sprites, buttons] = [this.#currentCamera(), this.#sprites, this.#buttons];
    const moved = !camera.equals(this.#camera);
    this.#camera = camera;
    this.#ask(camera);
    if (moved || sprites.moving || this.#mustPaint) {
      [this.#mustPaint, this.#buttonsStale, this.#idle] = [false, true, false];
      this.#paint(camera);
      buttons.followFocus();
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
    Object.assign(this.element.style, { width: `${camera.pose.width}px`, height: `${camera.pose.height}px` });
    this.#sprites.advance(camera, !this.#reducedMotion.matches);
    const outline = this.#outline.key === this.#interaction.hovered?.key ? this.#outline.corners : undefined;
    this.#painter.paint(camera, this.#sprites, this.#store.options, { outline, stack: this.#stack });
  }

  /** @param {Camera} camera */
  #ask(camera) {
    const { options } = this.#store;
    const { hovered, spread } = this.#interaction;
    const round = shapeOf(options) === 'circle' && (options.aspect ?? 1) === 1;
    this.#feed.ask({
      ...camera.viewport(MARGIN, round),
      scale: scaleAt(options, camera.pose.zoom),
      minCount: options.minCount ?? 0,
      outline: options.outline !== false && hovered && hovered.count > 1 ? hovered.key : undefined,
      spread,
    });
  }

  /**
   * @param {Target[]} targets
   * @param {Answer} answer
   * @param {boolean} isNewTable
   */
  #answered(targets, { merged, outline, update }, isNewTable) {
    if (isNewTable) this.#sprites.clear();
    this.#sprites.retarget(targets, merged, update !== undefined);
    this.#outline = outline ?? {};
    this.redraw();
    this.#interaction.forgetGone(isNewTable);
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
      if (String(error) !== this.#lastFault) this.#host.emit('error', { error });
      this.#lastFault = String(error);
    }
  }
}
