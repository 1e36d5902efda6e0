// Where the ground lies on the screen. The ground is the unit square of Web Mercator and its copies to either side, or
// a plane in pixels at zoom 0. The worker chooses markers with the same camera that the page draws them with.
import { heightAt } from './terrain.js';

/** @import { BBox, Camera as CoreCamera, HeightGrid } from '../types.js' */

export const RADIANS = Math.PI / 180;

/**
 * @typedef {object} Pose
 * @property {number} x the ground at the focus
 * @property {number} y
 * @property {number} zoom
 * @property {number} worldSize the pixels in a unit of the ground, at the focus
 * @property {number} width the screen's
 * @property {number} height
 * @property {boolean} wraps whether the world repeats to the east and the west
 * @property {boolean} [globe]
 * @property {boolean} [restsOnCurve] whether it stands still over a globe or terrain
 * @property {[left: number, top: number]} [focus] by default the middle of the screen
 * @property {number} [bearing] in degrees, like the next three
 * @property {number} [pitch]
 * @property {number} [roll]
 * @property {number} [fieldOfView] from top to bottom
 * @property {number} [farDepth] the host's horizon, where the focus has the depth 1
 * @property {number} [metre] a metre of height, in the world's widths or the globe's radii
 * @property {number} [elevation] the focus's, in metres
 */

/** A linear form in (x, y, z, 1), of a point on the flat ground or on the unit sphere. @typedef {number[]} Form */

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
  /** A point is drawn at (left / depth, top / depth). */
  #left;
  #top;
  #depth;
  /** On a globe, it is above 1 on the side that faces the camera. */
  #facing;

  /**
   * @param {Pose} pose
   * @param {readonly HeightGrid[]} [terrain] in metres
   */
  constructor(pose, terrain) {
    /** @readonly */
    this.pose = pose;
    /** @readonly */
    this.terrain = terrain;
    const { width, height, focus = [width / 2, height / 2], bearing = 0, pitch = 0, roll = 0, fieldOfView = 90 } = pose;
    const { east, south, up, radius } = pose.globe ? globeAxes(pose) : flatAxes(pose);
    const [across, toward] = turn(bearing, east, south);
    const [foreshortened, nearer] = turn(-pitch, toward, up);
    const [right, down] = turn(roll, across, foreshortened);
    const distance = height / 2 / Math.tan((fieldOfView * RADIANS) / 2);
    this.#depth = mix(1, [0, 0, 0, 1], -1 / distance, nearer);
    this.#left = mix(1, right, focus[0], this.#depth);
    this.#top = mix(1, down, focus[1], this.#depth);
    this.#facing = mix(1 / radius, up, distance / radius ** 2, nearer);
  }

  /**
   * Sets `left` and `top` to where a place is drawn, or to NaN if it is behind the camera or beyond the horizon.
   * @param {number} x
   * @param {number} y
   * @param {{ left: number, top: number }} point
   */
  project(x, y, point) {
    const { globe, metre = 0, farDepth = Infinity } = this.pose;
    let z = this.terrain ? heightAt(this.terrain, globe ? nearestCopy(x, this.pose.x) : x, y) * metre : 0;
    let hidden = false;
    if (globe) {
      const radius = 1 + z;
      [x, y, z] = onSphere(x, y);
      hidden = this.#facing[0] * x + this.#facing[1] * y + this.#facing[2] * z < 1 - ROUNDING;
      [x, y, z] = [x * radius, y * radius, z * radius];
    }
    const depth = apply(this.#depth, x, y, z);
    hidden ||= depth <= 0 || depth > farDepth * (1 + ROUNDING);
    point.left = hidden ? NaN : apply(this.#left, x, y, z) / depth;
    point.top = hidden ? NaN : apply(this.#top, x, y, z) / depth;
    return point;
  }

  /**
   * Whether every place is drawn where the other draws it.
   * @param {Camera | undefined} other
   */
  equals(other) {
    if (!other || other.pose.width !== this.pose.width || other.pose.height !== this.pose.height) return false;
    /** @type {(a: Form, b: Form) => boolean} */
    const same = (a, b) => a.every((entry, at) => Object.is(entry, b[at]));
    return this.terrain === other.terrain && same(this.#left, other.#left) && same(this.#top, other.#top);
  }

  /**
   * Whether a box reaches into the screen. With negative halves: whether it lies wholly on it.
   * @param {number} left its centre
   * @param {number} top
   * @param {number} across half of its width
   * @param {number} down half of its height
   */
  shows(left, top, across, down) {
    return left >= -across && top >= -down && left <= this.pose.width + across && top <= this.pose.height + down;
  }

  /**
   * A polygon on the screen. Its edges are cut into pieces, which follow a globe or a hill, and may be hidden.
   * @param {Float64Array} corners x and y of each
   */
  projectPolygon(corners) {
    const PIECES = 16;
    const points = [];
    for (let at = 0, before = corners.length - 2; at < corners.length; before = at, at += 2) {
      for (let share = 0; share < 1; share += 1 / PIECES) {
        const [x, y] = [0, 1].map((axis) => corners[before + axis] * (1 - share) + corners[at + axis] * share);
        points.push(this.project(x, y, { left: 0, top: 0 }));
      }
    }
    return points.filter(({ left }) => !Number.isNaN(left));
  }

  /**
   * The ground under the screen and a margin round it: west, north, east and south. It is undefined unless markers
   * that are apart on the ground are apart on the screen.
   * @param {number} margin in pixels
   * @param {boolean} round whether the markers are circles, which stay apart however the map is rotated
   * @returns {BBox | undefined}
   */
  flatBox(margin, round) {
    const { worldSize, width, height, globe, bearing, pitch, roll } = this.pose;
    if (globe || this.terrain || pitch || ((bearing || roll) && !round)) return undefined;
    // The forms only turn and scale here, so their inverse is their transpose over the square of the scale.
    const scale = worldSize / this.#depth[3];
    const [[a, b, , left], [c, d, , top]] = [this.#left, this.#top].map((form) => mix(1 / worldSize, form, 0, form));
    const [u, v] = [width / 2 / scale, height / 2 / scale];
    const [x, y] = [a * (u - left) + c * (v - top), b * (u - left) + d * (v - top)];
    const [across, down] = [u + margin / scale, v + margin / scale];
    const [wide, high] = [Math.abs(a) * across + Math.abs(c) * down, Math.abs(b) * across + Math.abs(d) * down];
    return [x - wide, y - high, x + wide, y + high];
  }

  /**
   * The same camera, as the library's screen query takes it.
   * @returns {CoreCamera}
   */
  toClipSpace() {
    const { width, height, wraps, globe, farDepth, metre } = this.pose;
    const depth = this.#depth;
    // Nothing reads the third row, so any will do that leaves the matrix invertible.
    const rows = [mix(2 / width, this.#left, -1, depth), mix(-2 / height, this.#top, 1, depth), [0, 0, 0, 1], depth];
    const matrix = [0, 1, 2, 3].flatMap((column) => rows.map((row) => row[column]));
    const grids = this.terrain?.map((grid) => ({ ...grid, scale: metre }));
    return { matrix, width, height, globe, repeating: wraps && !globe, farDepth, grids };
  }
}

/** The library puts a marker on the very horizon when its place lies beyond. Rounding must not hide that again. */
const ROUNDING = 1e-6;

/** @type {(form: Form, x: number, y: number, z: number) => number} */
const apply = (form, x, y, z) => form[0] * x + form[1] * y + form[2] * z + form[3];

/** @type {(a: number, first: Form, b: number, second: Form) => Form} */
const mix = (a, first, b, second) => first.map((entry, at) => a * entry + b * second[at]);

/** @type {(degrees: number, first: Form, second: Form) => Form[]} */
function turn(degrees, first, second) {
  const [cos, sin] = [Math.cos(degrees * RADIANS), Math.sin(degrees * RADIANS)];
  return [mix(cos, first, sin, second), mix(-sin, first, cos, second)];
}

/**
 * @param {number} x
 * @param {number} y
 */
function onSphere(x, y) {
  const [lon, stretched] = [(x - 0.5) * 2 * Math.PI, (0.5 - y) * 2 * Math.PI];
  const cosLat = 1 / Math.cosh(stretched);
  return [Math.sin(lon) * cosLat, Math.tanh(stretched), Math.cos(lon) * cosLat];
}

/**
 * The pixels from the focus in each direction.
 * @param {Pose} pose
 */
function flatAxes({ x, y, worldSize, metre = 0, elevation = 0 }) {
  const [east, south] = [[worldSize, 0, 0, -x * worldSize], [0, worldSize, 0, -y * worldSize]]; // prettier-ignore
  return { east, south, up: [0, 0, worldSize, -elevation * metre * worldSize], radius: Infinity };
}

/**
 * The same along the plane that touches the globe at the focus. The globe has the flat map's scale there.
 * @param {Pose} pose
 */
function globeAxes({ x, y, worldSize, metre = 0, elevation = 0 }) {
  const [a, sinLat, c] = onSphere(x, y);
  const cosLat = Math.hypot(a, c);
  const [sinLon, cosLon, radius] = [a / cosLat, c / cosLat, worldSize / (2 * Math.PI * cosLat)];
  const [east, south, up] = [
    [cosLon, 0, -sinLon, 0],
    [sinLat * sinLon, -cosLat, sinLat * cosLon, 0],
    [a, sinLat, c, -1 - elevation * metre],
  ].map((form) => mix(radius, form, 0, form));
  return { east, south, up, radius };
}
