// The zooms at which clusters split on the host's map, given those that the worker reports.
import { scaleAt } from './options.js';

/** @import { Host } from './host.js' */
/** @import { Store } from './store.js' */
/** @import { Target } from './targets.js' */

/** At the very zoom at which a cluster splits, its parts still all but touch. */
const PAST_THE_SPLIT = 0.5;
const ZOOM_STEP = 1 / 16;
const DEEPEST_ZOOM = 64;

export class Zooms {
  #host;
  #store;

  /**
   * @param {Host} host
   * @param {Store} store
   */
  constructor(host, store) {
    this.#host = host;
    this.#store = store;
  }

  /** The map's greatest zoom, as the worker counts zooms. */
  get deepest() {
    return this.#unscaled(this.#greatest);
  }

  /**
   * Whether it is a cluster that no zoom of the map splits.
   * @param {Target} target
   */
  isStack({ splits }) {
    return splits > this.deepest;
  }

  /**
   * The zoom to go to for a cluster to have split. As the option `scale` may be any function, it tries zooms in turn.
   * @param {number} splits
   */
  past(splits) {
    const [{ zoom: now, pitch = 0 }, most] = [this.#host.camera().pose, this.#greatest];
    let zoom = now;
    while (zoom < most && this.#unscaled(zoom) < splits) zoom += ZOOM_STEP;
    // Tilted ground is foreshortened, so its markers need more room.
    return Math.min(zoom + PAST_THE_SPLIT - Math.log2(Math.cos((pitch * Math.PI) / 180)), most);
  }

  /** @param {number} splits */
  hasPassed(splits) {
    return this.#unscaled(this.#host.camera().pose.zoom) >= splits;
  }

  get #greatest() {
    return Math.min(this.#host.maxZoom(), DEEPEST_ZOOM);
  }

  /**
   * The zoom that has the same clusters at scale 1. The option `clusterMaxZoom` does not shift with the scale.
   * @param {number} zoom
   */
  #unscaled(zoom) {
    const { options } = this.#store;
    const { clusterMaxZoom = Infinity } = options;
    return zoom > clusterMaxZoom ? DEEPEST_ZOOM : Math.min(zoom - Math.log2(scaleAt(options, zoom)), clusterMaxZoom);
  }
}
