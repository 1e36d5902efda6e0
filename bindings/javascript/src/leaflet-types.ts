// The types of `gsq/leaflet`.
import { Layer } from 'leaflet';
import type { LatLng, LayerOptions, LeafletEvent, Marker as LeafletMarker } from 'leaflet';
import type { ClusterMethods, ClusterOptions, Feature, Features, LayerEvents, Marker, MarkerEvent } from './layer/types.js';

export { drawMarker } from './layer/marker-style.js';
export type * from './layer/types.js';

export interface ClusterLayerOptions extends ClusterOptions, LayerOptions {}

interface Located {
  feature: Feature;
  latlng: LatLng;
  /** Stands for the marker, as in `bindPopup((layer) => layer.feature.properties.name)`. It is not drawn. */
  layer: LeafletMarker;
}

type Pointer = 'click' | 'mouseover' | 'mouseout';
type Payloads = LayerEvents & { deselect: Located & { marker: Marker } } & Record<Pointer | `cluster${Pointer}`, MarkerEvent & Located>;

export type ClusterLayerEvents = { [Type in keyof Payloads]: Payloads[Type] & Omit<LeafletEvent, 'layer'> };

type Listen<This> = <Type extends keyof Payloads>(type: Type, listener: (event: ClusterLayerEvents[Type]) => void, context?: unknown) => This;

export interface ClusterLayer extends Omit<ClusterMethods<ClusterLayer>, 'remove'> {}

/** Clusters points in a worker, and draws them on a Leaflet map so that no two markers overlap. */
export declare class ClusterLayer extends Layer {
  /** A string is a URL to fetch GeoJSON from. */
  constructor(data?: Features | string, options?: ClusterLayerOptions);
  remove: ClusterMethods<this>['remove'];
  on: Listen<this> & Layer['on'];
  once: Listen<this> & Layer['once'];
  off: Listen<this> & Layer['off'];
}
