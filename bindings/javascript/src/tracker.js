import * as given from './arguments.js';
import { Handle, handleOf, pointerBeside, setHandle } from './handle.js';
import * as result from './results.js';

/** @import { Instance } from './instance.js' */
/** @import { ClusterMap } from './map.js' */
/** @import { BBox, Sprite } from './types.js' */

/** @type {import('./handle.js').Destroy} */
const destroy = (c, tracker) => c.gsq_tracker_destroy(tracker);

/**
 * Follows markers from frame to frame, however many commits, pans and zooms lie between. It serves the first map that
 * it is given, and that map's views.
 */
export class Tracker {
  /**
   * Goes on to the frame that `map.clusters(zoom, box)` gives, and returns its `sprites`.
   * @param {ClusterMap} map
   * @param {number} zoom
   * @param {BBox} [box]
   * @returns {Sprite[]}
   */
  advance(map, zoom, box) {
    return advanceBy(this, handleOf(map).at(given.number('zoom', zoom)), (wasm, tracker, pointer) =>
      wasm.c.gsq_tracker_advance(tracker, pointer, box === undefined ? 0 : given.bounds(wasm, box), zoom),
    );
  }

  /**
   * Goes on to a frame of markers that you have chosen, as with `onScreen`.
   * @param {ClusterMap} map
   * @param {ArrayLike<number>} ids one that is repeated counts once
   * @returns {Sprite[]}
   */
  advanceTo(map, ids) {
    return advanceBy(this, handleOf(map).at(), (wasm, tracker, pointer) =>
      wasm.c.gsq_tracker_advance_to(tracker, pointer, given.wholes(wasm, 'ids', ids), ids.length),
    );
  }

  /**
   * Every marker of the frame, and then those of the frame before it that have gone.
   * @returns {Sprite[]}
   */
  sprites() {
    const list = handleOf(this)?.use((wasm, tracker) =>
      wasm.list(result.sprite, (...out) => wasm.c.gsq_tracker_sprites(tracker, 0, ...out)),
    );
    return list ?? [];
  }

  /** Lets go of the memory without waiting for the garbage collector. */
  free() {
    handleOf(this)?.free();
  }
}

/**
 * @param {Tracker} owner
 * @param {Handle | import('./handle.js').Borrowed} source the map's
 * @param {(wasm: Instance, tracker: number, map: number) => number} call
 */
function advanceBy(owner, source, call) {
  source.use((wasm, pointer) => {
    if (!handleOf(owner)) {
      const tracker = wasm.one(result.u32, (out) => wasm.c.gsq_tracker_create(0, out));
      setHandle(owner, new Handle(wasm, tracker, destroy, source));
    }
    wasm.check(call(wasm, pointerBeside(source, owner, 'tracker'), pointer));
  });
  return owner.sprites();
}
