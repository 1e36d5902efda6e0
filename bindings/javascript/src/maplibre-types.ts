// The types of `gsq/maplibre`.
import type { Map } from 'maplibre-gl';
import type { ClusterMethods, ClusterOptions, Feature, Features, LayerEvents, MarkerEvents } from './layer/types.js';

export { drawMarker } from './layer/marker-style.js';
export type * from './layer/types.js';

export interface ClusterLayerOptions extends ClusterOptions {
  /** For `map.getLayer` and `map.removeLayer`, after `map.addLayer`. */
  id?: string;
}

interface Located {
  feature: Feature;
  lngLat: { lng: number; lat: number };
}

type Payloads = LayerEvents & MarkerEvents<'mouseenter' | 'mouseleave', Located>;

export type ClusterLayerEvents = { [Type in keyof Payloads]: Payloads[Type] & { type: Type; target: ClusterLayer } };

export interface ClusterLayer extends ClusterMethods<ClusterLayer> {}

/** Clusters points in a worker, and draws them on a MapLibre map so that no two markers overlap. */
export declare class ClusterLayer {
  /** A string is a URL to fetch GeoJSON from. */
  constructor(data?: Features | string, options?: ClusterLayerOptions);
  /** The map need not have loaded, and the layer stays through `setStyle`. */
  addTo(map: Map): this;

  on<Type extends keyof Payloads>(
    type: Type,
    listener: (event: ClusterLayerEvents[Type]) => void,
  ): { unsubscribe(): void };
  once<Type extends keyof Payloads>(type: Type, listener: (event: ClusterLayerEvents[Type]) => void): this;
  once<Type extends keyof Payloads>(type: Type): Promise<ClusterLayerEvents[Type]>;
  off<Type extends keyof Payloads>(type: Type, listener: (event: ClusterLayerEvents[Type]) => void): this;

  // What `map.addLayer` needs of a custom layer.
  readonly id: string;
  readonly type: 'custom';
  onAdd(map: Map): void;
  onRemove(): void;
  render(): void;
}
