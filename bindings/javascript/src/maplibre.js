// The cluster layer for MapLibre GL JS. maplibre-types.ts has its types.
import { attach, detach, setUp, withClusterMethods } from './layer/methods.js';
import { Emitter } from './maplibre/emitter.js';
import { MapLibreHost, styleLayerOf } from './maplibre/host.js';

export { drawMarker } from './layer/marker-style.js';

/** @import { Map as MapLibre } from 'maplibre-gl' */
/** @import { ClusterOptions, Features } from './layer/types.js' */

let layerCount = 0;

/** It is added with `addTo`, like a marker, or with `map.addLayer`, as a custom layer of the style. */
class MapLibreLayer extends Emitter {
  id = '';
  type = 'custom';
  /** @type {MapLibre | undefined} */
  _map;

  /** @param {MapLibre} map */
  addTo(map) {
    this.remove();
    this.onAdd(map);
    return this;
  }

  remove() {
    if (this._map && styleLayerOf(this._map, this)) this._map.removeLayer(this.id);
    this.onRemove();
  }

  /** @param {MapLibre} map */
  onAdd(map) {
    attach(this, new MapLibreHost(map, this));
    this._map = map;
  }

  onRemove() {
    detach(this);
    this._map = undefined;
  }

  /** The markers are on a canvas of their own. */
  render() {}
}

export class ClusterLayer extends withClusterMethods(MapLibreLayer) {
  /**
   * @param {Features | string} [data]
   * @param {ClusterOptions & { id?: string }} [options]
   */
  constructor(data = [], { id = `gsq-${++layerCount}`, ...options } = {}) {
    super();
    this.id = id;
    setUp(this, data, options);
  }
}
