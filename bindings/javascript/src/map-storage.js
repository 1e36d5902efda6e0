// Builds, opens and saves frozen maps: the calls that decide where a map's bytes lie.
import * as abi from './abi.js';
import * as given from './arguments.js';
import { Handle, instanceFor, isShared, releaser } from './handle.js';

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
    const [map, badRow] = [wasm.temporary(4), wasm.temporary(4)];
    const mask = keep === undefined ? 0 : given.mask(wasm, keep, count);
    wasm.check(
      wasm.c.gsq_map_build(given.mapOptions(wasm, options), given.points(wasm, points), mask, map, badRow),
      badRow,
    );
    return wasm.u32(map);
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
  const bytes = savedBytes(source, map).slice();
  const copy = open(bytes, abi.GSQ_OPEN_UNVERIFIED, bytes.length + rowCount * BYTES_A_ROW);
  try {
    return copy.use((wasm, whole) => {
      const [mask, filtered] = [given.mask(wasm, keep, rowCount), wasm.temporary(4)];
      wasm.check(wasm.c.gsq_map_filter(whole, 0, mask, rowCount, filtered));
      return adopt(wasm, wasm.u32(filtered));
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
    return wasm.scoped(() => open(savedBytes(wasm, map), abi.GSQ_OPEN_UNVERIFIED));
  } finally {
    destroyBuilt(wasm.c, map);
  }
}

/**
 * A view of a temporary block.
 * @param {Instance} wasm
 * @param {number} map
 */
export function savedBytes(wasm, map) {
  const count = wasm.temporary(4);
  const status = wasm.c.gsq_map_save(map, 0, 0, count);
  if (status !== abi.GSQ_ERROR_SHORT_BUFFER) wasm.check(status);
  const size = wasm.u32(count);
  const bytes = wasm.temporary(size);
  wasm.check(wasm.c.gsq_map_save(map, bytes, size, count));
  return new Uint8Array(wasm.buffer, bytes, size);
}

/**
 * @param {Uint8Array} bytes they must not lie in the shared instance, whose memory may grow here
 * @param {number} flags
 * @param {number} [expectedBytes] with the work that is to be done on it
 */
export function open(bytes, flags, expectedBytes = 0) {
  const size = abi.gsq_map_storage.SIZE + bytes.length;
  const wasm = instanceFor(Math.max(size, expectedBytes));
  const storage = wasm.allocate(size);
  return wasm.scoped(() => {
    const [map, copy] = [wasm.temporary(4), storage + abi.gsq_map_storage.SIZE];
    new Uint8Array(wasm.buffer).set(bytes, copy);
    const status = wasm.c.gsq_map_open(copy, bytes.length, flags, storage, map);
    if (status < 0) wasm.c.gsq_wasm_release(storage, size);
    wasm.check(status);
    return new Handle(wasm, wasm.u32(map), releaser([[storage, size]]));
  });
}
