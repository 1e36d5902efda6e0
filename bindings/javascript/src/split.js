// The arguments and results of the calls that keep categories apart.
import * as abi from './abi.js';
import * as given from './arguments.js';
import { Handle, releaser } from './handle.js';
import { hiddenField } from './hidden.js';
import { cluster, f64, u32 } from './results.js';

/** @import { Borrowed } from './handle.js' */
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

/** @type {ReturnType<typeof hiddenField<{ categories: Uint32Array, handle: Handle, commits: number }>>} */
const indexed = hiddenField();

/** Categories with which a split need not read a large cluster's rows. `ClusterMap.splitIndex` makes it. */
export class SplitIndex {
  /** Lets go of the index without waiting for the garbage collector. */
  free() {
    indexed.get(this).handle.free();
  }
}

/**
 * @param {Handle | Borrowed} owner
 * @param {ArrayLike<number>} categories
 * @param {number} rowCount
 */
export function makeIndex(owner, categories, rowCount) {
  return owner.use((wasm, map) => {
    const plain = writeSplit(wasm, categories, rowCount);
    const index = wasm.one(u32, (out) => wasm.c.gsq_split_index_create(map, plain, out));
    const copy = Uint32Array.from(categories);
    const { result: split, blocks } = wasm.lasting(() => writeSplit(wasm, copy, rowCount));
    wasm.view.setUint32(split + abi.gsq_split.index, index, true);
    const [made, handle] = [new SplitIndex(), new Handle(wasm, split, destroyer(index, blocks), owner)];
    indexed.set(made, { categories: copy, handle, commits: owner.family.commits });
    return made;
  });
}

/** @type {(index: number, blocks: [number, number][]) => import('./handle.js').Destroy} */
const destroyer = (index, blocks) => (c, split) => {
  c.gsq_split_index_destroy(index);
  releaser(blocks)(c, split);
};

/**
 * An index serves the map and the commit that it was made for. Elsewhere it stands for its categories.
 * @param {Instance} wasm
 * @param {Handle | Borrowed} owner
 * @param {ArrayLike<number> | SplitIndex} source
 * @param {number} rowCount
 */
export function splitFor(wasm, { family }, source, rowCount) {
  if (!(source instanceof SplitIndex)) return writeSplit(wasm, source, rowCount);
  const { categories, handle, commits } = indexed.get(source);
  const serves = handle.family === family && commits === family.commits;
  return serves ? handle.use((_, split) => split) : writeSplit(wasm, categories, rowCount);
}

/**
 * @param {Instance} wasm
 * @param {ArrayLike<number>} categories
 * @param {number} rowCount
 */
function writeSplit(wasm, categories, rowCount) {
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
