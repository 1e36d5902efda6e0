// The types of `gsq/react`. They name neither host, so that a page needs the types of its own alone.
import type { ReactNode, Ref } from 'react';
import type { ClusterOptions, Feature, FeatureId, Features, LayerEvents } from './layer/types.js';
import type { Marker, MarkerEvent, PlacedMarker } from './layer/types.js';

export type * from './layer/types.js';

/** `lngLat` is MapLibre's, and `latlng` Leaflet's. */
interface Located {
  marker: Marker;
  feature: Feature;
  lngLat?: { lng: number; lat: number };
  latlng?: { lng: number; lat: number };
}

type Pointer = `on${'' | 'Cluster'}${'Click' | 'ContextMenu' | 'MouseEnter' | 'MouseLeave'}`;

export interface ClustersProps<Layer>
  extends
    ClusterOptions,
    Partial<Record<Pointer, (event: MarkerEvent & Located) => void>>,
    Partial<Record<'onMove' | 'onHoverMove' | 'onDeselect', (event: Located) => void>> {
  /** `ClusterLayer`, of `gsq/maplibre` or of `gsq/leaflet`. */
  layer: new (...given: never[]) => Layer;
  /** What the `ref` of `<Map>` or `<MapContainer>` gets, or a map of the host's own. Nothing shows until there is one. */
  map: object | null | undefined;
  /** Another object is clustered anew, so keep it from render to render. */
  data?: Features | string;
  selected?: FeatureId | null;
  /** Renders a marker, in place of the canvas. */
  children?: (marker: Marker) => ReactNode;
  /** Gets the layer, for `reveal` and its other methods. */
  ref?: Ref<Layer | null>;
  /** Gets the markers in view, when they have changed and come to rest. */
  onMarkers?: (markers: PlacedMarker[]) => void;
  onUpdate?: (event: LayerEvents['update']) => void;
  onInvalid?: (event: LayerEvents['invalid']) => void;
  onError?: (event: LayerEvents['error']) => void;
  /** MapLibre's. */
  id?: string;
  /** Leaflet's, like the next. */
  pane?: string;
  attribution?: string;
}

/** Keeps a cluster layer on a map, with its props as the layer's data, options and listeners. */
export declare function Clusters<Layer>(props: ClustersProps<Layer>): ReactNode;
