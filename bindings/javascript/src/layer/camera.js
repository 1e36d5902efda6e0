// Where the ground lies on the screen. The ground is the unit square of Web Mercator, and its copies to either side.

/** @import { Matrix, Viewport } from './messages.js' */

const RADIANS = Math.PI / 180;

/**
 * @typedef {object} Pose
 * @property {number} x the ground at the focus
 * @property {number} y
 * @property {number} zoom
 * @property {number} worldSize the world's width in pixels, at the focus
 * @property {number} width the screen's
 * @property {number} height
 * @property {boolean} wraps
 * @property {[left: number, top: number]} [focus] by default the middle of the screen
 * @property {number} [bearing] in degrees, like the next three
 * @property {number} [pitch]
 * @property {number} [roll]
 * @property {number} [fieldOfView] from top to bottom
 */

/**
 * A host whose ground is not flat places markers itself, and returns null for one that is hidden. On a globe it also
 * names the part of the ground to ask for.
 * @typedef {object} Relief
 * @property {(x: number, y: number) => { x: number, y: number } | null} project
 * @property {import('../types.js').BBox} [box]
 */

/** The y of a latitude. The camera needs it in each frame, and the main thread runs no WebAssembly for that. */
export const mercatorY = (/** @type {number} */ lat) => 0.5 - Math.asinh(Math.tan(lat * RADIANS)) / (2 * Math.PI);

/** @param {number} y */
export const latitudeOf = (y) => Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) / RADIANS;

/**
 * Of `x` and its copies, the nearest to `near`.
 * @param {number} x
 * @param {number} [near]
 */
export const nearestCopy = (x, near = x) => x + Math.round(near - x);

export class Camera {
  #matrix;
  #relief;

  /**
   * @param {Pose} pose
   * @param {Relief} [relief]
   */
  constructor(pose, relief) {
    /** @readonly */
    this.pose = pose;
    this.#matrix = matrixOf(pose);
    this.#relief = relief;
  }

  /**
   * Sets `left` and `top` to where a place is drawn, or to NaN if it is hidden.
   * @param {number} x
   * @param {number} y
   * @param {{ left: number, top: number }} point
   */
  project(x, y, point) {
    if (this.#relief) {
      const found = this.#relief.project(x, y);
      [point.left, point.top] = [found?.x ?? NaN, found?.y ?? NaN];
      return;
    }
    const m = this.#matrix;
    const depth = m[6] * x + m[7] * y + m[8];
    point.left = depth > 0 ? (m[0] * x + m[1] * y + m[2]) / depth : NaN;
    point.top = depth > 0 ? (m[3] * x + m[4] * y + m[5]) / depth : NaN;
  }

  /**
   * Whether every place is drawn where the other draws it.
   * @param {Camera | undefined} other
   */
  equals(other) {
    if (!other || other.pose.width !== this.pose.width || other.pose.height !== this.pose.height) return false;
    return !this.#relief === !other.#relief && this.#matrix.every((entry, at) => Object.is(entry, other.#matrix[at]));
  }

  /**
   * Whether a box reaches into the screen.
   * @param {number} left its centre
   * @param {number} top
   * @param {number} across half of its width
   * @param {number} down half of its height
   */
  shows(left, top, across, down) {
    return left >= -across && top >= -down && left <= this.pose.width + across && top <= this.pose.height + down;
  }

  /**
   * A polygon on the screen, without the part of it that lies behind the camera.
   * @param {Float64Array} corners x and y of each
   */
  projectPolygon(corners) {
    const NEAREST = 0.01;
    const m = this.#matrix;
    const depthAt = (/** @type {number} */ at) => m[6] * corners[at] + m[7] * corners[at + 1] + m[8];
    const ground = [];
    for (let at = 0, before = corners.length - 2; at < corners.length; before = at, at += 2) {
      const [from, to] = [depthAt(before), depthAt(at)];
      if (from < NEAREST !== to < NEAREST) {
        const share = (NEAREST - from) / (to - from);
        ground.push([0, 1].map((axis) => corners[before + axis] * (1 - share) + corners[at + axis] * share));
      }
      if (to >= NEAREST) ground.push([corners[at], corners[at + 1]]);
    }
    return ground.flatMap(([x, y]) => {
      const point = { left: 0, top: 0 };
      this.project(x, y, point);
      return Number.isNaN(point.left) ? [] : [point];
    });
  }

  /**
   * The screen with a margin on every side.
   * @param {number} margin in pixels
   * @param {boolean} round whether the markers are circles, which stay apart however the map is rotated
   * @returns {Viewport}
   */
  viewport(margin, round) {
    const { zoom, worldSize, wraps, bearing, pitch, roll } = this.pose;
    const [width, height] = [this.pose.width + 2 * margin, this.pose.height + 2 * margin];
    const matrix = this.#matrix.map((entry, at, all) => (at < 6 ? entry + margin * all[6 + (at % 3)] : entry));
    if (this.#relief?.box) return { zoom, width, height, wraps, box: this.#relief.box };
    if (pitch || ((bearing || roll) && !round)) return { zoom, width, height, wraps, matrix };
    // The matrix only turns and scales here, so its inverse is its transpose over the square of the scale.
    const [a, b, left, c, d, top] = matrix.map((entry) => entry / worldSize);
    const [u, v] = [width / 2 / worldSize, height / 2 / worldSize];
    const [x, y] = [a * (u - left) + c * (v - top), b * (u - left) + d * (v - top)];
    const [across, down] = [Math.abs(a) * u + Math.abs(c) * v, Math.abs(b) * u + Math.abs(d) * v];
    return { zoom, width, height, wraps, box: [x - across, y - down, x + across, y + down] };
  }
}

/**
 * Each step is a linear form in (x, y, 1): a row of the matrix. The last row is the depth, which is 1 at the focus.
 * @param {Pose} pose
 * @returns {Matrix}
 */
function matrixOf({ x, y, worldSize, width, height, focus = [width / 2, height / 2], ...angles }) {
  const { bearing = 0, pitch = 0, roll = 0, fieldOfView = 90 } = angles;
  /** @type {(a: number, first: number[], b: number, second: number[]) => number[]} */
  const mix = (a, first, b, second) => first.map((entry, at) => a * entry + b * second[at]);
  /** @type {(degrees: number, right: number[], down: number[]) => number[][]} */
  const turn = (degrees, right, down) => {
    const [cos, sin] = [Math.cos(degrees * RADIANS), Math.sin(degrees * RADIANS)];
    return [mix(cos, right, sin, down), mix(-sin, right, cos, down)];
  };
  const [across, toward] = turn(bearing, [worldSize, 0, -x * worldSize], [0, worldSize, -y * worldSize]);
  const distance = height / 2 / Math.tan((fieldOfView * RADIANS) / 2);
  const depth = mix(1, [0, 0, 1], pitch && -Math.sin(pitch * RADIANS) / distance, toward);
  const foreshortened = toward.map((entry) => entry * Math.cos(pitch * RADIANS));
  const [right, down] = turn(roll, across, foreshortened);
  return [...mix(1, right, focus[0], depth), ...mix(1, down, focus[1], depth), ...depth];
}
