// The methods that both layers have. types.ts says what each does.
import { hiddenField } from '../hidden.js';
import { Overlay } from './overlay.js';
import { listen } from './pointer.js';
import { Store } from './store.js';

/** @import { Host } from './host.js' */
/** @import { ClusterOptions, FeatureId, Features, Filter, Marker } from './types.js' */

/** @type {ReturnType<typeof hiddenField<{ store: Store, overlay?: Overlay, stop?: AbortController }>>} */
const state = hiddenField();

/**
 * Extends a host's kind of layer. Its `remove()` takes the layer off the map.
 * @template {new (...given: any[]) => { remove(): unknown }} Base
 * @param {Base} Base
 */
export function withClusterMethods(Base) {
  return class extends Base {
    /** @param {Features | string} data */
    setData(data) {
      state.get(this).store.setData(data);
      return this;
    }

    /** @param {Features} features */
    add(features) {
      state.get(this).store.put(features, false);
      return this;
    }

    /** @param {Features} features */
    update(features) {
      state.get(this).store.put(features, true);
      return this;
    }

    /** @param {[] | [FeatureId | readonly FeatureId[]]} given */
    remove(...given) {
      if (given.length === 0) super.remove();
      else state.get(this).store.remove(Array.isArray(given[0]) ? given[0] : [given[0]]);
      return this;
    }

    /** @param {Filter | null} filter */
    setFilter(filter) {
      return this.setOptions({ filter });
    }

    /** @param {ClusterOptions} options */
    setOptions(options) {
      state.get(this).store.setOptions(options);
      return this;
    }

    redraw() {
      state.get(this).overlay?.redraw();
      return this;
    }

    loaded() {
      return state.get(this).overlay?.loaded ?? false;
    }

    getMarkers() {
      return state.get(this).overlay?.markers() ?? [];
    }

    /** @param {Marker} marker */
    async getLeaves(marker, limit = Infinity, offset = 0) {
      return state.get(this).overlay?.leaves(marker.key, limit, offset) ?? [];
    }

    /** @param {FeatureId} id */
    markerOf(id) {
      return state.get(this).overlay?.find(id)?.marker ?? null;
    }

    /** @param {{ x: number, y: number }} point */
    markerAt(point) {
      return state.get(this).overlay?.markerAt(point) ?? null;
    }

    /** @param {FeatureId | null | undefined} id */
    select(id) {
      state.get(this).store.select(id);
      return this;
    }

    /** @param {FeatureId} id */
    async reveal(id, options = {}) {
      const { overlay } = state.get(this);
      if (!overlay) throw new Error('the layer is not on a map that has a view');
      return overlay.navigation.reveal(id, options);
    }

    async zoomToFit(options = {}) {
      await state.get(this).overlay?.navigation.zoomToFit(options);
    }
  };
}

/**
 * @param {object} layer
 * @param {Features | string} data
 * @param {ClusterOptions} options
 */
export function setUp(layer, data, options) {
  state.set(layer, { store: new Store(data, options) });
}

/**
 * A layer's store, and its overlay while it is on a map.
 * @param {object} layer
 */
export const partsOf = (layer) => state.get(layer);

/**
 * Puts a layer on a map, and takes it off any other.
 * @param {object} layer
 * @param {Host} host
 */
export function attach(layer, host) {
  detach(layer);
  const { store } = state.get(layer);
  const [overlay, stop] = [new Overlay(host, store), new AbortController()];
  state.set(layer, { store, overlay, stop });
  listen(overlay, host, stop.signal);
  host.connect(overlay, stop.signal);
}

/** @param {object} layer */
export function detach(layer) {
  const { store, overlay, stop } = state.get(layer);
  state.set(layer, { store });
  stop?.abort();
  overlay?.free();
}

/**
 * For an event that nobody listens to. A failure or a feature that was left out must not pass in silence.
 * @param {string} type
 * @param {any} event
 */
export function logUnheard(type, event) {
  if (type === 'error') console.error(event.error);
  if (type === 'invalid') console.warn(`gsq: ${event.message}`);
}
