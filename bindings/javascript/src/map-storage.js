// Builds, opens and saves frozen maps: the calls that decide where a map's bytes lie.
import * as abi from './abi.js';
import * as given from './arguments.js';
import { Handle, instanceFor, isShared, releaser } from './handle.js';
import { u32 } from './results.js';

/** @import { Instance } from './instance.js' */
/** @import { MapOptions, Mask, Points } from './types.js' */

/** About what a build takes. It is only a hint. */
const BYTES_A_ROW = 512;

/** @type {import('./handle.js').Destroy} */
const destroyBuilt = (c, map) => c.gsq_map_destroy(map);

/**
 * @param {Points & { keep?: Mask }} rows
 * @param {MapOptions} options
 */
export function build({ keep, ...points }, options) {
  const count = given.lengthOf('x', points.x);
  const wasm = instanceFor(count * BYTES_A_ROW);
  const built = wasm.scoped(() => {
    const mask = keep === undefined ? 0 : given.mask(wasm, keep, count);
    const [written, columns] = [given.mapOptions(wasm, options), given.points(wasm, points)];
    return wasm.one(u32, (out) => wasm.checkRows((bad) => wasm.c.gsq_map_build(written, columns, mask, out, bad)));
  });
  return adopt(wasm, built);
}

/**
 * The work is done in a copy. It would otherwise swell the instance of the map that is filtered, which never shrinks.
 * @param {Instance} source
 * @param {number} map
 * @param {Mask} keep
 * @param {number} rowCount
 */
export function filter(source, map, keep, rowCount) {
  const copy = copyOf(source, map, rowCount * BYTES_A_ROW);
  try {
    return copy.use((wasm, whole) => {
      const mask = given.mask(wasm, keep, rowCount);
      const filtered = wasm.one(u32, (out) => wasm.c.gsq_map_filter(whole, 0, mask, rowCount, out));
      return adopt(wasm, filtered);
    });
  } finally {
    copy.free();
  }
}

/**
 * Takes over a map that was just built. A large one moves into an instance that fits it: WebAssembly memory never
 * shrinks, so the build's working memory can only go with the instance that it lies in.
 * @param {Instance} wasm
 * @param {number} map
 */
export function adopt(wasm, map) {
  if (isShared(wasm)) return new Handle(wasm, map, destroyBuilt);
  try {
    return copyOf(wasm, map);
  } finally {
    destroyBuilt(wasm.c, map);
  }
}

/**
 * @param {Instance} source
 * @param {number} map
 * @param {number} [workBytes] what will be needed beside the copy
 */
function copyOf(source, map, workBytes = 0) {
  return source.scoped(() => {
    const [length, start, size] = [savedLength(source, map), source.temporary(4), source.temporary(4)];
    source.check(source.c.gsq_wasm_map_bytes(map, start, size));
    // The two instances may be one, whose memory grows before the bytes are read.
    const body = () => new Uint8Array(source.buffer, source.u32(start), source.u32(size));
    return openIn(instanceFor(length + workBytes), length, body, abi.GSQ_OPEN_UNVERIFIED);
  });
}

/**
 * @param {Instance} wasm
 * @param {number} map
 */
function savedLength(wasm, map) {
  const count = wasm.temporary(4);
  const status = wasm.c.gsq_map_save(map, 0, 0, count);
  if (status !== abi.GSQ_ERROR_SHORT_BUFFER) wasm.check(status);
  return wasm.u32(count);
}

/**
 * @param {Instance} wasm
 * @param {number} map
 */
export function save(wasm, map) {
  const length = savedLength(wasm, map);
  const bytes = wasm.temporary(length);
  wasm.check(wasm.c.gsq_map_save(map, bytes, length, wasm.temporary(4)));
  return new Uint8Array(wasm.buffer, bytes, length).slice();
}

/** @param {Uint8Array} bytes */
export const open = (bytes) => openIn(instanceFor(bytes.length), bytes.length, () => bytes, 0);

/**
 * @param {Instance} wasm
 * @param {number} length
 * @param {() => Uint8Array} read gives the bytes, or as many of the first as `flags` need
 * @param {number} flags
 */
function openIn(wasm, length, read, flags) {
  const size = abi.gsq_map_storage.SIZE + length;
  const storage = wasm.allocate(size);
  return wasm.scoped(() => {
    const [map, copy] = [wasm.temporary(4), storage + abi.gsq_map_storage.SIZE];
    new Uint8Array(wasm.buffer).set(read(), copy);
    const status = wasm.c.gsq_map_open(copy, length, flags, storage, map);
    if (status < 0) wasm.c.gsq_wasm_release(storage, size);
    wasm.check(status);
    return new Handle(wasm, wasm.u32(map), releaser([[storage, size]]));
  });
}
