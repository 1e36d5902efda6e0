// Checks a layer's options, and fills in the defaults.
import { ClusterMap } from '../map.js';

/** @import { MapOptions } from '../types.js' */
/** @import { ClusterOptions } from './types.js' */

/** @type {import('../types.js').SizeLaw} */
const DEFAULT_SIZE = { law: 'log', base: 22, scale: 10, padding: 2 };

/** What `typeof` may say of each option. @type {Record<keyof ClusterOptions, string[]>} */
const KINDS = {
  size: ['number', 'object'],
  shape: ['string'],
  aspect: ['number'],
  scale: ['number', 'function'],
  minCount: ['number'],
  weight: ['string', 'function'],
  sums: ['object'],
  category: ['string', 'function'],
  categoryColors: ['object'],
  promoteId: ['string'],
  filter: ['function'],
  color: ['string', 'function'],
  textColor: ['string', 'function'],
  label: ['function'],
  draw: ['function'],
  name: ['function'],
  groupName: ['string'],
  outline: ['string', 'boolean'],
  workerUrl: ['string', 'object'],
};

/** The options that the hierarchy depends on. */
export const SIZE_OPTIONS = /** @type {const} */ (['size', 'shape', 'aspect']);
/** The options that say what is read from a feature. */
export const COLUMN_OPTIONS = /** @type {const} */ (['weight', 'sums', 'category', 'categoryColors', 'promoteId']);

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
  const { minCount = 1, scale } = changed;
  if (!Number.isInteger(minCount) || minCount < 0 || minCount >= 2 ** 32)
    throw new RangeError('the option minCount must be a whole number');
  if (typeof scale === 'number') scaleAt(changed, 0);
  // The library is the judge of sizes. An empty map gets its verdict here, and not later from the worker.
  if (SIZE_OPTIONS.some((name) => name in changes)) ClusterMap.build({ x: [], y: [] }, mapOptions(changed)).free();
  return changed;
}

/**
 * @param {ClusterOptions} options
 * @returns {MapOptions}
 */
export function mapOptions(options) {
  const { size = DEFAULT_SIZE, aspect } = options;
  // The copy is plain data, which a framework's reactive object is not, and so can be posted to the worker.
  const law = typeof size === 'number' ? size : { ...size, steps: size.steps?.map(([from, side]) => [from, side]) };
  return /** @type {MapOptions} */ ({ size: law, shape: shapeOf(options), aspect });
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
