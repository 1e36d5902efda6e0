import * as abi from './abi.js';
import * as given from './arguments.js';
import { Handle, releaser } from './handle.js';
import { hiddenField } from './hidden.js';

/** @import { Instance } from './instance.js' */
/** @import { TileColumns } from './types.js' */

/**
 * @typedef {object} Property
 * @property {string} name
 * @property {number} kind
 * @property {Float64Array | Uint32Array} values numbers, or indices into `labels`
 * @property {string[]} labels
 */

/** @type {ReturnType<typeof hiddenField<{ properties: Property[], copies: WeakMap<Instance, Handle> }>>} */
const state = hiddenField();

/** Columns that `ClusterMap.mvt` writes into tiles. They are copied once, so a tile costs only what it holds. */
export class TileProperties {
  /** @param {TileColumns} columns */
  constructor({ numbers = {}, sums = {}, booleans = {}, texts = {}, category = {}, ...unknown }) {
    given.refuseRest('kind of property', unknown);
    const properties = [
      ...Object.entries(numbers).map((column) => numeric(abi.GSQ_PROPERTY_NUMBER, ...column)),
      ...Object.entries(sums).map((column) => numeric(abi.GSQ_PROPERTY_SUM, ...column)),
      ...Object.entries(booleans).map(([name, column]) =>
        numeric(abi.GSQ_PROPERTY_BOOLEAN, name, zerosAndOnes(name, column)),
      ),
      ...Object.entries(texts).map((column) => labelled(abi.GSQ_PROPERTY_TEXT, ...column)),
      ...Object.entries(category).map((column) => labelled(abi.GSQ_PROPERTY_CATEGORY, ...column)),
    ];
    state.set(this, { properties, copies: new WeakMap() });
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
  const { properties, copies } = state.get(owner);
  for (const { name, values } of properties) given.lengthOf(name, values, rowCount);
  const copy = copies.get(wasm) ?? copyIn(wasm, properties);
  copies.set(wasm, copy);
  return copy.use((_, options) => options);
}

/**
 * @param {Instance} wasm
 * @param {Property[]} properties
 */
function copyIn(wasm, properties) {
  const { result: options, blocks } = wasm.lasting(() => {
    const [field, list] = [abi.gsq_mvt_options, wasm.zeroed(properties.length * abi.gsq_property.SIZE)];
    properties.forEach((property, index) => writeProperty(wasm, list + index * abi.gsq_property.SIZE, property));
    const at = wasm.zeroed(field.SIZE);
    wasm.view.setUint32(at + field.struct_size, field.SIZE, true);
    wasm.view.setUint32(at + field.properties, list, true);
    wasm.view.setUint32(at + field.property_count, properties.length, true);
    return at;
  });
  return new Handle(wasm, options, releaser(blocks));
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
