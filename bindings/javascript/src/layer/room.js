// Finds free places on the screen round a stack. The library's `spread` knows nothing of edges or of other markers.

/** @import { Camera } from './camera.js' */

/** Its centre on the screen, and its size. @typedef {{ x: number, y: number, width: number, height: number, shape?: string }} Box */

const GAP = 2;
/** Points that lie further from their stack are no longer seen to belong to it. They go on the next page. */
const MOST_RINGS = 12;

export class Room {
  #camera;
  #stack;
  #markers;

  /**
   * @param {Camera} camera
   * @param {Box} stack
   * @param {Box[]} markers
   */
  constructor(camera, stack, markers) {
    this.#camera = camera;
    this.#stack = stack;
    this.#markers = markers;
  }

  /**
   * Places items in turn, each as near to the stack as it can be, up to the first for which there is no room. A page
   * must show something: where the other markers leave no room for one point, they are passed over.
   * @template Name
   * @param {[Name, Omit<Box, 'x' | 'y'>][]} items
   * @param {Map<Name, [number, number]>} before the places to keep, if they are still free
   * @param {Box[]} obstacles
   * @returns {Map<Name, [number, number]>}
   */
  fill(items, before, obstacles = this.#markers) {
    const [{ x, y }, taken, places] = [this.#stack, [...obstacles], new Map()];
    /** @type {(name: Name, size: Omit<Box, 'x' | 'y'>, place: [number, number]) => boolean} */
    const take = (name, { width, height, shape }, place) => {
      const box = { x: x + place[0], y: y + place[1], width, height, shape };
      if (taken.some((other) => touch(box, other))) return false;
      taken.push(box);
      places.set(name, place);
      return true;
    };
    for (const [name, size] of items)
      if (before.has(name)) take(name, size, /** @type {[number, number]} */ (before.get(name)));
    const points = items.filter(([name]) => name !== 'label');
    /** @type {(side: 'width' | 'height') => number} */
    const step = (side) => Math.max(...points.map(([, size]) => size[side]), 8) + 2 * GAP;
    const isRound = points.every(([, { shape }]) => shape === 'circle');
    const spots = places.size < items.length ? this.#rings(step('width'), step('height'), isRound, points.length) : [];
    for (const [name, size] of items) {
      /** @param {[number, number]} spot */
      const fits = (spot) =>
        this.#camera.shows(x + spot[0], y + spot[1], -size.width / 2, -size.height / 2) && take(name, size, spot);
      if (!places.has(name) && !spots.some(fits) && name !== 'label') break;
    }
    if (points.some(([name]) => places.has(name)) || obstacles.length === 1) return places;
    return this.fill(items, before, [this.#stack]);
  }

  /**
   * Spots on the screen, on rings round the stack, each clockwise from the top.
   * @param {number} across the distance between neighbours
   * @param {number} down
   * @param {boolean} isRound
   * @param {number} count so few points are set evenly on the first ring
   * @returns {[number, number][]}
   */
  #rings(across, down, isRound, count) {
    const [{ x, y, width: side }, { width, height }] = [this.#stack, this.#camera.pose];
    // Squares at any angle to each other are clear once their circumcircles are.
    const apart = isRound ? 1 : Math.SQRT2;
    const first = Math.max(0.5 + (side / 2 + GAP) / across, 1);
    /** @type {[number, number][]} */
    const spots = [];
    for (let radius = first; radius < Math.min(Math.hypot(width / across, height / down), MOST_RINGS); radius++) {
      const room = Math.floor(Math.PI / Math.asin(0.5 / radius));
      const size = radius === first ? Math.min(room, count) : room;
      for (let index = 0; index < size; index++) {
        const angle = (2 * Math.PI * index) / size;
        const [dx, dy] = [apart * radius * across * Math.sin(angle), -apart * radius * down * Math.cos(angle)];
        if (this.#camera.shows(x + dx, y + dy, 0, 0)) spots.push([dx, dy]);
      }
    }
    return spots;
  }
}

/**
 * @param {Box} a
 * @param {Box} b
 */
function touch(a, b) {
  const u = Math.abs(a.x - b.x) / ((a.width + b.width) / 2 + GAP / 2);
  const v = Math.abs(a.y - b.y) / ((a.height + b.height) / 2 + GAP / 2);
  return u < 1 && v < 1 && (a.shape !== 'circle' || b.shape !== 'circle' || Math.hypot(u, v) < 1);
}
