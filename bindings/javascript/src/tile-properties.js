import * as abi from './abi.js';
import * as given from './arguments.js';
import { Handle, releaser } from './handle.js';
import { hiddenField } from './hidden.js';

/** @import { Instance } from './instance.js' */
/** @import { Properties, TileColumns } from './types.js' */

/**
 * @typedef {object} Property
 * @property {string} name
 * @property {number} kind
 * @property {Float64Array | Uint32Array} values numbers, or indices into `labels`
 * @property {string[]} labels
 */

/** Properties as they lie in an instance. @typedef {{ handle: Handle, bytes: number }} Copy */

/**
 * The copies in each instance, with the least recently used first. No finalizer runs within a loop that makes new
 * properties for each tile, so past a budget the oldest are freed, to be copied again if they are still wanted.
 * @type {WeakMap<Instance, Set<Copy>>}
 */
const copiesIn = new WeakMap();
const BUDGET_BYTES = 32 << 20;
const [LEAST_COPIES, MOST_COPIES] = [3, 256];

/** @type {ReturnType<typeof hiddenField<{ properties: Property[], flags: number, copies: WeakMap<Instance, Copy> }>>} */
const state = hiddenField();

/** Columns that `ClusterMap.mvt` writes into tiles. They are copied once, so a tile costs only what it holds. */
export class TileProperties {
  /** @param {TileColumns} columns */
  constructor({
    numbers = {},
    booleans = {},
    texts = {},
    category = {},
    split = false,
    compact = false,
    ...summaries
  }) {
    const { sums = {}, mins = {}, maxes = {}, means = {}, label = {}, ...unknown } = summaries;
    given.refuseRest('kind of property', unknown);
    const properties = [
      ...Object.entries(numbers).map((column) => numeric(abi.GSQ_PROPERTY_NUMBER, ...column)),
      ...Object.entries(sums).map((column) => numeric(abi.GSQ_PROPERTY_SUM, ...column)),
      ...Object.entries(mins).map((column) => numeric(abi.GSQ_PROPERTY_MIN, ...column)),
      ...Object.entries(maxes).map((column) => numeric(abi.GSQ_PROPERTY_MAX, ...column)),
      ...Object.entries(means).map((column) => numeric(abi.GSQ_PROPERTY_MEAN, ...column)),
      ...Object.entries(booleans).map(([name, column]) =>
        numeric(abi.GSQ_PROPERTY_BOOLEAN, name, zerosAndOnes(name, column)),
      ),
      ...Object.entries(texts).map((column) => labelled(abi.GSQ_PROPERTY_TEXT, ...column)),
      ...Object.entries(label).map((column) => labelled(abi.GSQ_PROPERTY_LABEL, ...column)),
      ...Object.entries(category).map((column) => labelled(abi.GSQ_PROPERTY_CATEGORY, ...column)),
    ];
    const flags =
      (given.boolean('split', split) ? abi.GSQ_MVT_SPLIT : 0) |
      (given.boolean('compact', compact) ? abi.GSQ_MVT_COMPACT : 0);
    state.set(this, { properties, flags, copies: new WeakMap() });
  }
}

/**
 * @param {string} name
 * @param {ArrayLike<boolean | number | null | undefined>} column
 */
function zerosAndOnes(name, column) {
  given.lengthOf(name, column);
  return Array.from(column, (value) => (typeof value === 'boolean' ? Number(value) : value));
}

/**
 * @param {number} kind
 * @param {string} name
 * @param {ArrayLike<number | null | undefined>} column
 * @returns {Property}
 */
function numeric(kind, name, column) {
  given.lengthOf(name, column);
  const values = Float64Array.from(column, (value, row) =>
    typeof value === 'number' ? value : given.number(`${name}[${row}]`, value ?? NaN),
  );
  return { name, kind, values, labels: [] };
}

/**
 * @param {number} kind
 * @param {string} name
 * @param {ArrayLike<string | null | undefined>} column
 * @returns {Property}
 */
function labelled(kind, name, column) {
  given.lengthOf(name, column);
  /** @type {Map<string, number>} */
  const codes = new Map();
  const values = Uint32Array.from(column, (value) => {
    if (value === null || value === undefined) return abi.GSQ_NO_LABEL;
    const label = String(value);
    return codes.get(label) ?? codes.set(label, codes.size).size - 1;
  });
  return { name, kind, values, labels: [...codes.keys()] };
}

/**
 * Where these properties lie in an instance, as a `gsq_mvt_options`.
 * @param {Instance} wasm
 * @param {TileProperties} owner
 * @param {number} rowCount
 */
export function mvtOptions(wasm, owner, rowCount) {
  if (!(owner instanceof TileProperties)) throw new TypeError('properties must be a TileProperties');
  const { properties, flags, copies } = state.get(owner);
  for (const { name, values } of properties) given.lengthOf(name, values, rowCount);
  const [held, known] = [copiesIn.get(wasm) ?? new Set(), copies.get(wasm)];
  const copy = known && held.delete(known) ? known : copyIn(wasm, properties, flags);
  copies.set(wasm, copy);
  copiesIn.set(wasm, held.add(copy));
  if (copy !== known) evict(held);
  return copy.handle.use((_, options) => options);
}

/** @param {Set<Copy>} held */
function evict(held) {
  let total = [...held].reduce((sum, { bytes }) => sum + bytes, 0);
  for (const copy of held) {
    if (held.size <= LEAST_COPIES || (total <= BUDGET_BYTES && held.size <= MOST_COPIES)) return;
    held.delete(copy);
    copy.handle.free();
    total -= copy.bytes;
  }
}

/**
 * @param {Instance} wasm
 * @param {number} map
 * @param {ArrayLike<number>} ids
 * @param {number} options
 * @returns {Properties[]}
 */
export function readProperties(wasm, map, ids, options) {
  const field = abi.gsq_value;
  const list = given.wholes(wasm, 'ids', ids);
  // The first call has no room, and so only tells how much the second needs.
  const [count, textSize, badRow] = [wasm.zeroed(4), wasm.zeroed(4), wasm.zeroed(4)];
  /** @type {(values: number, text: number) => number} */
  const call = (values, text) =>
    wasm.c.gsq_map_properties(
      map,
      list,
      ids.length,
      options,
      values,
      wasm.u32(count),
      count,
      text,
      wasm.u32(textSize),
      textSize,
      badRow,
    );
  const status = call(0, 0);
  if (status !== abi.GSQ_ERROR_SHORT_BUFFER) wasm.check(status, badRow);
  const [values, text] = [wasm.temporary(wasm.u32(count) * field.SIZE), wasm.temporary(wasm.u32(textSize))];
  wasm.check(call(values, text), badRow);

  const bytes = new Uint8Array(wasm.buffer, text, wasm.u32(textSize));
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  const textAt = (/** @type {number} */ at) =>
    decoder.decode(bytes.subarray(wasm.u32(at), bytes.indexOf(0, wasm.u32(at))));
  /** @type {Record<number, (at: number) => Properties[string]>} */
  const readers = {
    [abi.GSQ_VALUE_NULL]: () => null,
    [abi.GSQ_VALUE_NUMBER]: (at) => wasm.view.getFloat64(at + field.number, true),
    [abi.GSQ_VALUE_BOOLEAN]: (at) => wasm.view.getFloat64(at + field.number, true) !== 0,
    [abi.GSQ_VALUE_TEXT]: (at) => textAt(at + field.text),
    [abi.GSQ_VALUE_JSON]: (at) => JSON.parse(textAt(at + field.text)),
  };
  /** @type {Properties[]} */
  const markers = [];
  for (let at = values; at < values + wasm.u32(count) * field.SIZE; at += field.SIZE)
    (markers[wasm.u32(at + field.marker)] ??= {})[textAt(at + field.name)] = readers[wasm.u32(at + field.kind)](at);
  return markers;
}

/**
 * @param {Instance} wasm
 * @param {Property[]} properties
 * @param {number} flags
 * @returns {Copy}
 */
function copyIn(wasm, properties, flags) {
  const { result: options, blocks } = wasm.lasting(() => {
    const [field, list] = [abi.gsq_mvt_options, wasm.zeroed(properties.length * abi.gsq_property.SIZE)];
    properties.forEach((property, index) => writeProperty(wasm, list + index * abi.gsq_property.SIZE, property));
    const at = wasm.zeroed(field.SIZE);
    wasm.view.setUint32(at + field.struct_size, field.SIZE, true);
    wasm.view.setUint32(at + field.flags, flags, true);
    wasm.view.setUint32(at + field.properties, list, true);
    wasm.view.setUint32(at + field.property_count, properties.length, true);
    return at;
  });
  return {
    handle: new Handle(wasm, options, releaser(blocks)),
    bytes: blocks.reduce((sum, [, size]) => sum + size, 0),
  };
}

/**
 * @param {Instance} wasm
 * @param {number} at
 * @param {Property} property
 */
function writeProperty(wasm, at, { name, kind, values, labels }) {
  const field = abi.gsq_property;
  const words = [
    [field.name, copyTexts(wasm, [name])[0]],
    [field.kind, kind],
    ...(values instanceof Float64Array
      ? [[field.numbers + abi.gsq_column.values, wasm.copyIn(Float64Array, values)]]
      : [
          [field.codes, wasm.copyIn(Uint32Array, values)],
          [field.labels, wasm.copyIn(Uint32Array, copyTexts(wasm, labels))],
          [field.label_count, labels.length],
        ]),
  ];
  for (const [offset, word] of words) wasm.view.setUint32(at + offset, word, true);
}

/**
 * Copies texts as C strings, and returns their addresses.
 * @param {Instance} wasm
 * @param {string[]} texts
 */
function copyTexts(wasm, texts) {
  const cut = texts.find((text) => text.includes('\0'));
  if (cut !== undefined) throw new RangeError(`the text ${JSON.stringify(cut)} holds a NUL character`);
  const bytes = new TextEncoder().encode(`${texts.join('\0')}\0`);
  const first = wasm.copyIn(Uint8Array, bytes);
  let end = 0;
  return texts.map(() => {
    const start = end;
    end = bytes.indexOf(0, start) + 1;
    return first + start;
  });
}
