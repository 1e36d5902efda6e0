// The arguments and results of the calls that keep categories apart.
import * as abi from './abi.js';
import * as given from './arguments.js';
import { hiddenField } from './hidden.js';
import { cluster, f64, u32 } from './results.js';

/** @import { Instance } from './instance.js' */
/** @import { Reader } from './results.js' */
/** @import { Part, Share } from './types.js' */

/** A part as the library gave it. Its private fields say which rows it has. @type {ReturnType<typeof hiddenField<number[]>>} */
const words = hiddenField();

/** @type {(view: DataView, at: number) => number | null} */
const category = (view, at) => (u32.read(view, at) === abi.GSQ_NO_LABEL ? null : u32.read(view, at));

/** @type {Reader<Part>} */
export const part = {
  size: abi.gsq_part.SIZE,
  read(view, at) {
    const found = {
      cluster: cluster.read(view, at + abi.gsq_part.cluster),
      dx: f64.read(view, at + abi.gsq_part.dx),
      dy: f64.read(view, at + abi.gsq_part.dy),
      padding: f64.read(view, at + abi.gsq_part.padding),
      category: category(view, at + abi.gsq_part.category),
      index: u32.read(view, at + abi.gsq_part.index),
    };
    words.set(found, [...new Uint32Array(view.buffer, at, abi.gsq_part.SIZE / 4)]);
    return found;
  },
};

/** @type {Reader<Share>} */
export const share = {
  size: abi.gsq_share.SIZE,
  read: (view, at) => ({
    index: u32.read(view, at + abi.gsq_share.index),
    category: category(view, at + abi.gsq_share.category),
    count: u32.read(view, at + abi.gsq_share.count),
    weight: f64.read(view, at + abi.gsq_share.weight),
    row: u32.read(view, at + abi.gsq_share.row),
  }),
};

/**
 * @param {Instance} wasm
 * @param {ArrayLike<number>} categories
 * @param {number} rowCount
 */
export function writeSplit(wasm, categories, rowCount) {
  const [at, codes] = [wasm.zeroed(abi.gsq_split.SIZE), given.wholes(wasm, 'categories', categories, rowCount)];
  wasm.view.setUint32(at + abi.gsq_split.struct_size, abi.gsq_split.SIZE, true);
  wasm.view.setUint32(at + abi.gsq_split.categories, codes, true);
  return at;
}

/**
 * @param {Instance} wasm
 * @param {Part} given
 */
export function writePart(wasm, given) {
  const own = given && words.get(given);
  if (!own) throw new TypeError('a part must be one that split or pickPart gave, and not a copy');
  return wasm.copyIn(Uint32Array, own);
}
