// A map under other options for its queries. A view lasts for one call of the library, and is made anew for each.
import * as abi from './abi.js';
import * as given from './arguments.js';
import { Borrowed, Handle } from './handle.js';
import { u32 } from './results.js';

/** @import { Instance } from './instance.js' */
/** @import { QueryOptions } from './types.js' */

/** A slider would otherwise leave a fit behind for each of its values. */
const MOST_FITS = 8;

/** @type {import('./handle.js').Destroy} */
const destroyFit = (c, fit) => c.gsq_fit_destroy(fit);

export class View extends Borrowed {
  /**
   * @param {Handle | Borrowed} owner
   * @param {QueryOptions} options
   */
  constructor(owner, { fit, fitZoom, ...rest }) {
    if (fit === undefined && fitZoom !== undefined) throw new TypeError('fitZoom needs a fit');
    if (fit !== undefined && rest.scale !== undefined) throw new TypeError('give a scale or a fit, not both');
    /** @type {(zoom: number) => (wasm: Instance, map: number) => number} */
    const viewAt = (zoom) => (wasm, map) =>
      newView(wasm, map, rest, fit === undefined ? 0 : fitOf(owner, wasm, map, fit, rest.minCount), zoom);
    super(owner, viewAt(fitZoom ?? 0));
    if (fit === undefined) return;
    this.at = (zoom = fitZoom) => {
      if (zoom === undefined) throw new TypeError('in a fitted view, sizes depend on the zoom: give view a fitZoom');
      return new Borrowed(owner, viewAt(zoom));
    };
  }
}

/**
 * @param {Instance} wasm
 * @param {number} map
 * @param {Omit<QueryOptions, 'fit' | 'fitZoom'>} options
 */
function newView(wasm, map, options, fit = 0, fitZoom = 0) {
  const written = given.queryOptions(wasm, options, fit, fitZoom);
  const place = wasm.temporary(abi.gsq_map_storage.SIZE);
  return wasm.one(u32, (out) => wasm.c.gsq_map_view(map, written, place, out));
}

/**
 * A fit takes a pass over the map, so all views of a map share it until the next commit.
 * @param {Handle | Borrowed} owner
 * @param {Instance} wasm
 * @param {number} map
 * @param {number} pixels
 */
function fitOf({ family: { fits } }, wasm, map, pixels, minCount = 0) {
  const name = `${given.number('fit', pixels)} ${minCount}`;
  let fit = fits.get(name);
  if (!fit) {
    const counted = newView(wasm, map, { minCount });
    const made = wasm.one(u32, (out) => wasm.c.gsq_fit_create(counted, pixels, 0, out));
    fit = new Handle(wasm, made, destroyFit);
  }
  fits.delete(name);
  fits.set(name, fit);
  if (fits.size > MOST_FITS) {
    const [[oldest, unused]] = fits;
    fits.delete(oldest);
    unused.free();
  }
  return fit.use((_, pointer) => pointer);
}
