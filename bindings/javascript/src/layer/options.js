// Checks a layer's options, and fills in the defaults.
import { checkMapOptions } from './library.js';
import { STATISTICS } from './table.js';

/** @import { MapOptions } from '../types.js' */
/** @import { ClusterOptions } from './types.js' */

/** What the library recommends for points that move. */
const DEFAULT_SLACK = 0.5;

/** From a marker's place to its centre, in shares of its size. @type {Record<string, [x: number, y: number]>} */
const ANCHORS = { center: [0, 0], top: [0, 0.5], bottom: [0, -0.5], left: [0.5, 0], right: [-0.5, 0] };

/** What `typeof` may say of each option. @type {Record<keyof ClusterOptions, string[]>} */
const KINDS = {
  size: ['number', 'object'],
  shape: ['string'],
  aspect: ['number'],
  scale: ['number', 'function'],
  fit: ['number', 'boolean'],
  minCount: ['number'],
  clusterMaxZoom: ['number'],
  placement: ['string'],
  slack: ['number'],
  split: ['boolean'],
  offset: ['object'],
  anchor: ['string'],
  weight: ['string', 'function'],
  sums: ['object'],
  mins: ['object'],
  maxes: ['object'],
  means: ['object'],
  category: ['string', 'function'],
  categoryColors: ['object'],
  promoteId: ['string'],
  filter: ['function'],
  color: ['string', 'function'],
  textColor: ['string', 'function'],
  label: ['function'],
  draw: ['function'],
  element: ['function'],
  name: ['function'],
  groupName: ['string'],
  pageLabel: ['function'],
  outline: ['string', 'boolean'],
  workerUrl: ['string', 'object'],
};

/** The options that the hierarchy depends on. */
export const BUILD_OPTIONS = /** @type {const} */ (['size', 'shape', 'aspect', 'clusterMaxZoom', 'placement', 'slack']);
/** The options that say what is read from a feature. */
export const COLUMN_OPTIONS = /** @type {const} */ ([
  'weight',
  ...STATISTICS,
  'category',
  'categoryColors',
  'promoteId',
]);

/**
 * Functions are the same if they are one, and lists and objects if their parts are. So a literal that is written anew
 * for each call changes nothing.
 * @param {any} a
 * @param {any} b
 * @returns {boolean}
 */
export function isSameOption(a, b) {
  if (!a || !b || typeof a !== 'object' || typeof b !== 'object' || a === b) return a === b;
  const names = Object.keys(a);
  return String(names) === String(Object.keys(b)) && names.every((name) => isSameOption(a[name], b[name]));
}

/**
 * The options with some changed. It throws if any of those is wrong.
 * @param {ClusterOptions} options
 * @param {ClusterOptions} changes
 * @returns {ClusterOptions}
 */
export function withChanges(options, changes) {
  const changed = { ...options };
  for (const [name, value] of Object.entries(changes)) {
    if (!Object.hasOwn(KINDS, name)) throw new TypeError(`a cluster layer has no option ${name}`);
    const kinds = KINDS[/** @type {keyof ClusterOptions} */ (name)];
    if (value !== undefined && value !== null && !kinds.includes(typeof value)) {
      throw new TypeError(`the option ${name} must be of the type ${kinds.join(' or ')}`);
    }
    Object.assign(changed, { [name]: value ?? undefined });
  }
  checkValues(changed);
  if (BUILD_OPTIONS.some((name) => name in changes)) checkMapOptions(mapOptions(changed));
  return changed;
}

/** @param {ClusterOptions} options */
function checkValues(options) {
  const { minCount = 1, scale, fit = false, offset = [0, 0], anchor = 'center', split, category } = options;
  /** @type {(isRight: unknown, message: string) => void} */
  const demand = (isRight, message) => {
    if (!isRight) throw new RangeError(`the option ${message}`);
  };
  demand(Number.isInteger(minCount) && minCount >= 0 && minCount < 2 ** 32, 'minCount must be a whole number');
  demand(fit === false || (Number.isFinite(fit) && fit > 0), 'fit must be a width in pixels, or false');
  demand(fit === false || scale === undefined, 'fit chooses the scale, so it cannot go with the option scale');
  demand(offset.length === 2 && offset.every(Number.isFinite), 'offset must be [x, y] in pixels');
  demand(Object.hasOwn(ANCHORS, anchor), `anchor must be one of ${Object.keys(ANCHORS).join(', ')}`);
  demand(!split || category !== undefined, 'split needs the option category');
  if (typeof scale === 'number') scaleAt(options, 0);
}

/**
 * @param {ClusterOptions} options
 * @returns {MapOptions}
 */
export function mapOptions(options) {
  const { aspect, clusterMaxZoom, placement, slack } = options;
  // The default is that of a marker's shorter side, which has to hold its text.
  const stretch = aspect && aspect > 0 && aspect < 1 ? 1 / aspect : 1;
  const { size = { law: 'log', base: 22 * stretch, scale: 10 * stretch, padding: 2 } } = options;
  // The copy is plain data, which a framework's reactive object is not, and so can be posted to the worker.
  const law = typeof size === 'number' ? size : { ...size, steps: size.steps?.map(([from, side]) => [from, side]) };
  return /** @type {MapOptions} */ ({
    size: law,
    shape: shapeOf(options),
    aspect,
    maxZoom: clusterMaxZoom,
    placement,
    slack: slack ?? (canBeSteady(size) ? DEFAULT_SLACK : 0),
  });
}

/** @param {NonNullable<ClusterOptions['size']>} size */
const canBeSteady = (size) =>
  typeof size === 'number' || (size.law !== 'linear' && size.law !== 'sqrt') || Number.isFinite(size.max);

/**
 * The options that go into each view.
 * @param {ClusterOptions} options
 * @param {number} zoom
 */
export function viewOptions(options, zoom) {
  const { minCount = 0, fit, split = false, offset = [0, 0], anchor = 'center' } = options;
  const scale = scaleAt(options, zoom);
  return {
    scale,
    minCount,
    fit: fit === false || options.scale !== undefined ? 0 : fit,
    split,
    offset: /** @type {[number, number]} */ (offset.map((pixels) => pixels * scale)),
    anchor: ANCHORS[anchor],
  };
}

/** @param {ClusterOptions} options */
export const shapeOf = ({ shape, aspect }) => shape ?? (aspect === undefined ? 'circle' : 'square');

/**
 * @param {ClusterOptions} options
 * @param {number} zoom
 */
export function scaleAt({ scale = 1 }, zoom) {
  const factor = typeof scale === 'function' ? scale(zoom) : scale;
  if (!(factor >= 0.001 && factor <= 1000))
    throw new RangeError(`the option scale must be from 0.001 to 1000, not ${factor}`);
  return factor;
}
