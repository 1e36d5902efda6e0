// Lets markers glide into the one that they merge with, and out of the one that they split from.

/** @import { Camera } from './camera.js' */
/** @import { Target } from './targets.js' */

/** A sprite covers 63% of what is left of its way in this time. */
const EASE_MS = 60;
const ARRIVED_PIXELS = 0.3;
/** What is left of a marker's width as it comes out of another. */
const SPLIT_WIDTH = 0.5;

/** A marker on its way to its target. */
export class Sprite {
  /** On the screen, as of the last frame. */
  left = NaN;
  top = NaN;
  /** Its marker has gone, and it shrinks to nothing. */
  leaving = false;
  /** The option `element` shows it, and the canvas does not. */
  hasElement = false;

  /**
   * @param {Target} target
   * @param {{ x: number, y: number, dx: number, dy: number }} start
   * @param {number} width
   */
  constructor(target, { x, y, dx, dy }, width) {
    this.target = target;
    this.x = x;
    this.y = y;
    this.dx = dx;
    this.dy = dy;
    this.width = width;
  }

  /**
   * Leaves a share of the way to go, and tells whether it has arrived.
   * @param {number} remaining
   * @param {Camera} camera
   */
  advance(remaining, camera) {
    const { x, y, dx, dy, marker } = this.target;
    const width = this.leaving ? 0 : marker.width;
    const ground = (Math.abs(this.x - x) + Math.abs(this.y - y)) * camera.pose.worldSize;
    const pixels = ground + Math.abs(this.dx - dx) + Math.abs(this.dy - dy) + Math.abs(this.width - width);
    const share = pixels * remaining < ARRIVED_PIXELS ? 0 : remaining;
    this.x = x + (this.x - x) * share;
    this.y = y + (this.y - y) * share;
    this.dx = dx + (this.dx - dx) * share;
    this.dy = dy + (this.dy - dy) * share;
    this.width = width + (this.width - width) * share;
    camera.project(this.x, this.y, this);
    this.left += this.dx;
    this.top += this.dy;
    return share === 0;
  }

  /**
   * @param {number} left
   * @param {number} top
   */
  covers(left, top) {
    const { width, height, shape } = this.target.marker;
    const [u, v] = [(2 * Math.abs(left - this.left)) / width, (2 * Math.abs(top - this.top)) / height];
    return (shape === 'circle' ? Math.hypot(u, v) : Math.max(u, v)) <= 1;
  }

  /**
   * Whether it has no part in a stack that is spread.
   * @param {Sprite} stack
   */
  isBehind(stack) {
    return this !== stack && this.target.stack !== stack.target.marker.key;
  }
}

export class Sprites {
  /** Those of the last answer, by key, from the bottom up. @type {Map<number, Sprite>} */
  current = new Map();
  /** @type {Map<number, Sprite>} */
  leaving = new Map();
  moving = false;
  #time = 0;

  /**
   * After all was clustered anew, no key is as it was. A target takes over the sprite that had its leading feature,
   * so that a popup stays open and an element stays. The others show at once.
   * @param {Target[]} targets
   * @param {boolean} wraps
   */
  restart(targets, wraps) {
    /** @type {Map<unknown, Sprite[]>} */
    const byId = new Map();
    for (const sprite of this.current.values()) {
      const id = idOf(sprite.target);
      if (!byId.get(id)?.push(sprite)) byId.set(id, [sprite]);
    }
    this.current = new Map();
    this.leaving.clear();
    for (const target of targets) {
      const candidates = byId.get(idOf(target)) ?? [];
      const at = candidates.findIndex((sprite) => !wraps || Math.abs(sprite.x - target.x) < 0.5);
      const sprite = at < 0 ? new Sprite(target, target, target.marker.width) : candidates.splice(at, 1)[0];
      this.current.set(target.marker.key, Object.assign(sprite, { target }));
    }
    for (const sprite of [...byId.values()].flat()) sprite.leaving = true;
    this.#start();
  }

  /**
   * A marker that has neither split nor merged comes or goes for one of two reasons. If the data has changed, it grows
   * or shrinks where it is. If not, it has crossed the edge of the view, where nothing is to be seen of that.
   * @param {Target[]} targets
   * @param {Map<number, number>} merged
   * @param {boolean} dataChanged
   */
  retarget(targets, merged, dataChanged) {
    const before = this.current;
    const current = (this.current = new Map());
    for (const target of targets) {
      const { key, width } = target.marker;
      const origin = before.get(target.from);
      const sprite =
        before.get(key) ??
        this.leaving.get(key) ??
        new Sprite(target, origin ?? target, origin ? width * SPLIT_WIDTH : dataChanged && before.size ? 0 : width);
      sprite.target = target;
      sprite.leaving = false;
      this.leaving.delete(key);
      current.set(key, sprite);
    }
    for (const [key, sprite] of before) {
      if (current.has(key)) continue;
      const home = current.get(merged.get(key) ?? sprite.target.stack)?.target;
      if (home) sprite.target = { ...home, marker: sprite.target.marker };
      sprite.leaving = true;
      if (home || dataChanged) this.leaving.set(key, sprite);
    }
    this.#start();
  }

  #start() {
    if (!this.moving) this.#time = performance.now();
    this.moving = true;
  }

  /**
   * The sprite that shows a marker now. A cluster lasts as long as its sprite. A point lasts while it is drawn by
   * itself, be that alone, spread or selected, each of which has its own sprite.
   * @param {Sprite} sprite
   * @param {Target} was its target at the time
   * @param {boolean} wraps
   */
  successor(sprite, was, wraps) {
    if (was.marker.count > 1) return !sprite.leaving && sprite.target.marker.count > 1 ? sprite : undefined;
    /** @param {Sprite} other */
    const showsIt = ({ leaving, target }) =>
      !leaving &&
      target.marker.count === 1 &&
      (target.table === was.table ? target.row === was.row : idOf(target) === idOf(was)) &&
      (!wraps || Math.abs(target.x - was.x) < 0.5);
    return showsIt(sprite) ? sprite : [...this.current.values()].find(showsIt);
  }

  /** @param {Sprite} stack */
  spreadAround(stack) {
    return [...this.current.values()].filter(({ target }) => target.stack === stack.target.marker.key);
  }

  /**
   * Moves every sprite on to the present, and places it on the screen.
   * @param {Camera} camera
   * @param {boolean} glide
   */
  advance(camera, glide) {
    const time = performance.now();
    const remaining = glide ? Math.exp((this.#time - time) / EASE_MS) : 0;
    this.#time = time;
    this.moving = false;
    for (const sprite of this.current.values()) if (!sprite.advance(remaining, camera)) this.moving = true;
    for (const [key, sprite] of this.leaving) {
      if (sprite.advance(remaining, camera)) this.leaving.delete(key);
      else this.moving = true;
    }
  }

  /**
   * The topmost sprite at a point of the screen.
   * @param {number} left
   * @param {number} top
   */
  at(left, top) {
    let found;
    for (const sprite of this.current.values()) if (sprite.covers(left, top)) found = sprite;
    return found;
  }
}

/** @param {Target} target */
const idOf = ({ table, marker }) => table.idOf(marker.feature);
