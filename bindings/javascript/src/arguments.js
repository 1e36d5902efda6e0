// Checks arguments and writes them as the structs of gsq.h. WebAssembly would take null for 0 and 1.5 for 1.
import * as abi from './abi.js';

/** @import { Instance } from './instance.js' */
/** @import { BBox, EngineOptions, MapOptions, Mask, Points, QueryOptions, SizeLaw, TileOptions } from './types.js' */

const ENGINES = {
  'box-tree': abi.GSQ_ENGINE_BOX_TREE,
  'range-tree': abi.GSQ_ENGINE_RANGE_TREE,
  adaptive: abi.GSQ_ENGINE_ADAPTIVE,
};
const SHAPES = { square: abi.GSQ_SHAPE_SQUARE, circle: abi.GSQ_SHAPE_CIRCLE };
const PLACEMENTS = { mean: abi.GSQ_PLACEMENT_MEAN, row: abi.GSQ_PLACEMENT_ROW };
const LAWS = {
  linear: abi.GSQ_LAW_LINEAR,
  sqrt: abi.GSQ_LAW_SQRT,
  log: abi.GSQ_LAW_LOG,
  constant: abi.GSQ_LAW_CONSTANT,
  steps: abi.GSQ_LAW_STEPS,
};
const UINT32_MAX = 0xffffffff;

/** @param {unknown} value */
const shown = (value) => (typeof value === 'string' ? JSON.stringify(value) : String(value));

/**
 * @param {string} name
 * @param {unknown} value
 */
export function number(name, value) {
  if (typeof value !== 'number') throw new TypeError(`${name} must be a number, not ${shown(value)}`);
  return value;
}

/**
 * @param {string} name
 * @param {unknown} value
 */
export function whole(name, value, least = 0, most = UINT32_MAX) {
  const given = number(name, value);
  if (Number.isInteger(given) && given >= least && given <= most) return given;
  throw new RangeError(`${name} must be a whole number from ${least} to ${most}, not ${given}`);
}

/**
 * @param {string} name
 * @param {unknown} value
 */
export function boolean(name, value) {
  if (typeof value !== 'boolean') throw new TypeError(`${name} must be true or false, not ${shown(value)}`);
  return value;
}

/**
 * For what GeoJSON holds: a number as it is or as text, and NaN for anything else.
 * @param {unknown} value
 */
export function toNumber(value) {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && value.trim() !== '' ? Number(value) : NaN;
}

/**
 * For a field in which C takes 0 to mean the default.
 * @param {string} name
 * @param {unknown} value
 */
export function positive(name, value) {
  if (value === undefined) return 0;
  const given = number(name, value);
  if (given > 0) return given;
  throw new RangeError(`${name} must be above 0, not ${given}`);
}

/**
 * @param {string} name
 * @param {string | undefined} value
 * @param {Record<string, number>} choices
 */
function choice(name, value, choices) {
  if (value === undefined) return 0;
  if (Object.hasOwn(choices, value)) return choices[value];
  throw new RangeError(`${name} must be one of ${Object.keys(choices).join(', ')}, not ${shown(value)}`);
}

/**
 * @param {string} what
 * @param {object} unknown what is left of an object once the known keys are taken
 */
export function refuseRest(what, unknown) {
  for (const key of Object.keys(unknown)) throw new TypeError(`unknown ${what}: ${key}`);
}

/**
 * @param {string} name
 * @param {ArrayLike<unknown>} values
 * @param {number} [length] the length that it must have
 */
export function lengthOf(name, values, length) {
  if (typeof values !== 'object' || !Number.isInteger(values?.length)) throw new TypeError(`${name} must be an array`);
  if (length !== undefined && values.length !== length) {
    throw new RangeError(`${name} has ${values.length} entries for ${length} rows`);
  }
  return values.length;
}

/**
 * Anything but a number becomes NaN, which the library refuses with its row.
 * @param {Instance} wasm
 * @param {string} name
 * @param {ArrayLike<number>} values
 * @param {number} length
 */
export function doubles(wasm, name, values, length) {
  lengthOf(name, values, length);
  if (ArrayBuffer.isView(values)) return wasm.copyIn(Float64Array, values);
  return wasm.copyIn(
    Float64Array,
    Array.from(values, (value) => (typeof value === 'number' ? value : NaN)),
  );
}

/**
 * @param {Instance} wasm
 * @param {string} name
 * @param {ArrayLike<number>} values
 * @param {number} [length]
 */
export function wholes(wasm, name, values, length) {
  const count = lengthOf(name, values, length);
  for (let index = 0; index < count && !(values instanceof Uint32Array); index++) {
    if (typeof values[index] !== 'number' || values[index] >>> 0 !== values[index])
      whole(`${name}[${index}]`, values[index]);
  }
  return wasm.copyIn(Uint32Array, values);
}

/**
 * @param {Instance} wasm
 * @param {Mask} keep
 * @param {number} length
 */
export function mask(wasm, keep, length) {
  lengthOf('keep', keep, length);
  return wasm.copyIn(Uint8Array, keep instanceof Uint8Array ? keep : Uint8Array.from(keep, (kept) => (kept ? 1 : 0)));
}

/**
 * @param {Instance} wasm
 * @param {Points} given
 */
export function points(wasm, { x, y, weight, ...unknown }) {
  refuseRest('column', unknown);
  const [at, count] = [wasm.zeroed(abi.gsq_points.SIZE), lengthOf('x', x)];
  const columns = [
    [abi.gsq_points.x, doubles(wasm, 'x', x, count)],
    [abi.gsq_points.y, doubles(wasm, 'y', y, count)],
    [abi.gsq_points.weight, weight === undefined ? 0 : doubles(wasm, 'weight', weight, count)],
  ];
  wasm.view.setUint32(at + abi.gsq_points.count, count, true);
  for (const [column, values] of columns) wasm.view.setUint32(at + column + abi.gsq_column.values, values, true);
  return at;
}

/**
 * @param {Instance} wasm
 * @param {BBox} box
 */
export function bounds(wasm, box) {
  if (box?.length !== 4) throw new TypeError('a box must be [west, south, east, north]');
  const { SIZE, min_x, min_y, max_x, max_y } = abi.gsq_bounds;
  const at = wasm.temporary(SIZE);
  [min_x, min_y, max_x, max_y].forEach((side, index) =>
    wasm.view.setFloat64(at + side, number("a box's side", box[index]), true),
  );
  return at;
}

/**
 * @param {Instance} wasm
 * @param {number} at
 * @param {number | SizeLaw} size
 */
function writeSizeLaw(wasm, at, size) {
  const {
    law,
    scale,
    base = 0,
    min = 0,
    max,
    padding = 0,
    steps = [],
    ...unknown
  } = typeof size === 'object' && size !== null ? size : { law: 'constant', scale: positive('size', size) };
  refuseRest('part of a size law', unknown);
  const table = wasm.temporary(lengthOf('steps', steps) * abi.gsq_step.SIZE);
  const [view, field] = [wasm.view, abi.gsq_size_law];
  steps.forEach((step, index) => {
    const row = table + index * abi.gsq_step.SIZE;
    view.setFloat64(row + abi.gsq_step.from_weight, number("a step's weight", step?.[0]), true);
    view.setFloat64(row + abi.gsq_step.size, number("a step's size", step?.[1]), true);
  });
  view.setUint32(at + field.law, choice('law', law, LAWS), true);
  view.setFloat64(at + field.scale, positive('scale', scale), true);
  view.setFloat64(at + field.base, number('base', base), true);
  view.setFloat64(at + field.min, number('min', min), true);
  view.setFloat64(at + field.max, max === Infinity ? 0 : positive('max', max), true);
  view.setFloat64(at + field.padding, number('padding', padding), true);
  view.setUint32(at + field.steps, steps.length ? table : 0, true);
  view.setUint32(at + field.step_count, steps.length, true);
}

/**
 * Writes the fields that maps and engines have in common.
 * @param {Instance} wasm
 * @param {typeof abi.gsq_options | typeof abi.gsq_map_options} field
 * @param {Pick<MapOptions, 'engine' | 'shape' | 'size'>} given
 */
function commonOptions(wasm, field, { engine, shape, size = {}, ...unknown }) {
  refuseRest('option', unknown);
  const at = wasm.zeroed(field.SIZE);
  wasm.view.setUint32(at + field.struct_size, field.SIZE, true);
  wasm.view.setUint32(at + field.engine, choice('engine', engine, ENGINES), true);
  wasm.view.setUint32(at + field.shape, choice('shape', shape, SHAPES), true);
  writeSizeLaw(wasm, at + field.size, size);
  return at;
}

/**
 * @param {Instance} wasm
 * @param {EngineOptions} given
 */
export function engineOptions(wasm, { wrapWidth, ...common }) {
  const at = commonOptions(wasm, abi.gsq_options, common);
  wasm.view.setFloat64(at + abi.gsq_options.wrap_width, positive('wrapWidth', wrapWidth), true);
  return at;
}

/**
 * @param {Instance} wasm
 * @param {MapOptions} given
 */
export function mapOptions(wasm, given) {
  const { planar = false, wrap = true, tileSize, maxZoom = Infinity, aspect, placement, slack = 0, ...common } = given;
  const field = abi.gsq_map_options;
  const at = commonOptions(wasm, field, common);
  const limited = number('maxZoom', maxZoom) !== Infinity;
  const flags =
    (boolean('planar', planar) ? abi.GSQ_MAP_PLANAR : 0) |
    (boolean('wrap', wrap) ? 0 : abi.GSQ_MAP_NO_WRAP) |
    (limited ? abi.GSQ_MAP_MAX_ZOOM : 0);
  wasm.view.setUint32(at + field.flags, flags, true);
  wasm.view.setFloat64(at + field.tile_size, positive('tileSize', tileSize), true);
  wasm.view.setFloat64(at + field.max_zoom, limited ? maxZoom : 0, true);
  wasm.view.setFloat64(at + field.aspect, positive('aspect', aspect), true);
  wasm.view.setUint32(at + field.placement, choice('placement', placement, PLACEMENTS), true);
  wasm.view.setFloat64(at + field.slack, number('slack', slack), true);
  return at;
}

/**
 * @param {Instance} wasm
 * @param {Omit<QueryOptions, 'fit' | 'fitZoom'>} given
 * @param {number} fit its pointer, or 0
 * @param {number} fitZoom
 */
export function queryOptions(wasm, { minCount = 0, scale, skipMissing = false, ...unknown }, fit, fitZoom) {
  refuseRest('option', unknown);
  const field = abi.gsq_query_options;
  const at = wasm.zeroed(field.SIZE);
  wasm.view.setUint32(at + field.struct_size, field.SIZE, true);
  wasm.view.setUint32(at + field.min_count, whole('minCount', minCount), true);
  wasm.view.setUint32(at + field.flags, boolean('skipMissing', skipMissing) ? abi.GSQ_QUERY_SKIP_MISSING : 0, true);
  wasm.view.setFloat64(at + field.scale, positive('scale', scale), true);
  wasm.view.setUint32(at + field.fit, fit, true);
  wasm.view.setFloat64(at + field.fit_zoom, fit ? number('fitZoom', fitZoom) : 0, true);
  return at;
}

/** @param {TileOptions} given */
export function tileOptions({ extent = 4096, buffer = 0, ...unknown }) {
  refuseRest('option', unknown);
  return { extent: whole('extent', extent, 1), buffer: whole('buffer', buffer) };
}

/**
 * @param {Instance} wasm
 * @param {Record<'z' | 'x' | 'y' | 'extent' | 'buffer', number>} fields
 */
export function tile(wasm, fields) {
  const at = wasm.temporary(abi.gsq_tile.SIZE);
  for (const name of /** @type {const} */ (['z', 'x', 'y', 'extent', 'buffer'])) {
    wasm.view.setUint32(at + abi.gsq_tile[name], whole(name, fields[name]), true);
  }
  return at;
}
