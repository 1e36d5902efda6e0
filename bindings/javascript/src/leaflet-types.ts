// The types of `gsq/leaflet`.
import { FeatureGroup } from 'leaflet';
import type { LatLng, LayerOptions, LeafletEvent, LeafletEventHandlerFnMap, Marker as LeafletMarker } from 'leaflet';
import type { ClusterMethods, ClusterOptions, Feature, Features, LayerEvents, MarkerEvents } from './layer/types.js';

export { drawMarker } from './layer/marker-style.js';
export type * from './layer/types.js';

export interface ClusterLayerOptions extends ClusterOptions, LayerOptions {}

interface Located {
  feature: Feature;
  latlng: LatLng;
  /** Stands for the marker, as in `bindPopup((layer) => layer.feature.properties.name)`. It is not drawn. */
  layer: LeafletMarker;
}

type Payloads = LayerEvents & MarkerEvents<'mouseover' | 'mouseout' | 'pointerover' | 'pointerout', Located>;

export type ClusterLayerEvents = { [Type in keyof Payloads]: Payloads[Type] & Omit<LeafletEvent, 'layer'> };

type Listener<Type extends keyof Payloads> = (event: ClusterLayerEvents[Type]) => void;

export interface ClusterLayer extends Omit<ClusterMethods<ClusterLayer>, 'remove'> {}

/** Clusters points in a worker, and draws them on a Leaflet map so that no two markers overlap. */
export declare class ClusterLayer extends FeatureGroup {
  /** A string is a URL to fetch GeoJSON from. */
  constructor(data?: Features | string, options?: ClusterLayerOptions);
  remove: ClusterMethods<this>['remove'];

  on<Type extends keyof Payloads>(type: Type, listener: Listener<Type>, context?: unknown): this;
  on(type: string, listener: (event: any) => void, context?: unknown): this;
  on(listeners: LeafletEventHandlerFnMap): this;

  once<Type extends keyof Payloads>(type: Type, listener: Listener<Type>, context?: unknown): this;
  once(type: string, listener: (event: any) => void, context?: unknown): this;
  once(listeners: LeafletEventHandlerFnMap): this;

  off<Type extends keyof Payloads>(type: Type, listener?: Listener<Type>, context?: unknown): this;
  off(type: string, listener?: (event: any) => void, context?: unknown): this;
  off(listeners?: LeafletEventHandlerFnMap): this;
}
