// The types that `gsq/maplibre` and `gsq/leaflet` have in common.
import type { Feature as GeoJsonFeature, GeoJSON, GeoJsonProperties, Geometry } from 'geojson';
import type { Shape, SizeLaw } from '../types.js';

export type Feature = GeoJsonFeature<Geometry | null, GeoJsonProperties>;

/** Points and multi-points. Any other feature is left out, and reported. */
export type Features = GeoJSON<Geometry | null> | readonly Feature[];

/** A property's name, or a function of the feature. */
export type Accessor<Value> = string | ((feature: Feature) => Value);

export type Filter = (feature: Feature) => unknown;

/** Names a feature: its id, or the feature itself. */
export type FeatureId = string | number | Feature;

/** One point, or a cluster of them, as it is drawn. */
export interface Marker {
  /** It lasts while the marker is in view, also as others merge into it. */
  readonly key: number;
  /** The point's feature, or that of the cluster's leading point. */
  readonly feature: Feature;
  /** How many points it holds. */
  readonly count: number;
  readonly weight: number;
  readonly lon: number;
  readonly lat: number;
  /** In CSS pixels, without the padding. */
  readonly width: number;
  readonly height: number;
  readonly shape: Shape;
  /** An entry for each of the option `sums`. */
  readonly sums: Readonly<Record<string, number>>;
  /** The categories that its points have, under the option `category`. */
  readonly categories: readonly Category[];
}

export interface Category {
  /** Null stands for all those that have no colour of their own. */
  readonly name: string | null;
  readonly color: string;
  readonly count: number;
}

/** A marker and its centre, in CSS pixels from the map's top left corner. */
export interface PlacedMarker extends Marker {
  readonly x: number;
  readonly y: number;
}

export interface MarkerStyle {
  /** The fill. By default it darkens with the count. */
  color?: string | ((marker: Marker) => string);
  /** White by default, where `color` is given. */
  textColor?: string | ((marker: Marker) => string);
  /** The text on a marker: by default a cluster's count, and none on a point. */
  label?: (marker: Marker) => string | number;
}

export interface ClusterOptions extends MarkerStyle {
  /** A marker's width in pixels, or a law that makes it of the weight. By default 25 for one, and 52 for 1,000. */
  size?: number | SizeLaw;
  /** Circles by default, or squares where `aspect` is given. */
  shape?: Shape;
  /** A marker's height over its width. */
  aspect?: number;
  /** Multiplies every size, without clustering anew. */
  scale?: number | ((zoom: number) => number);
  /** A cluster of fewer points is drawn as its points, which may overlap. */
  minCount?: number;
  /** Without it every point weighs 1. */
  weight?: Accessor<number>;
  /** What to add up over each marker's points. A value that is not a number counts as 0. */
  sums?: readonly string[] | Readonly<Record<string, Accessor<number>>>;
  /** Gives each cluster a ring that shows the shares of its categories. */
  category?: Accessor<unknown>;
  /** The categories to tell apart, with their colours. By default the first nine that are met. */
  categoryColors?: Readonly<Record<string, string>>;
  /** The property that holds a feature's id, in place of its `id`. */
  promoteId?: string;
  /** Only the features for which it returns a true value are shown. */
  filter?: Filter | null;
  /** Draws a marker around the origin, in CSS pixels. The drawing is cut to the marker's shape and size. */
  draw?: (context: CanvasRenderingContext2D, marker: Marker) => void;
  /** What a screen reader says of a marker. */
  name?: (marker: Marker) => string;
  /** What a screen reader says of the layer. */
  groupName?: string;
  /** The colour of a cluster's outline under the pointer, or false for none. */
  outline?: string | false;
  /** Where `gsq/layer-worker.js` is served, for a content security policy that allows no worker from a blob. */
  workerUrl?: string | URL;
}

export type Cause = 'feature' | 'geometry' | 'type' | 'position' | 'range' | 'weight' | 'id' | 'threw';

/** Features that were left out. */
export interface InvalidFeatures {
  count: number;
  /** How many for each cause. */
  causes: Partial<Record<Cause, number>>;
  /** Each with its index in the call that gave it, and what was thrown, if anything. */
  features: { feature: unknown; index: number; cause: Cause; error?: unknown }[];
  /** The count and the causes, as a sentence. */
  message: string;
}

/** The events that are about the layer as a whole. */
export interface LayerEvents {
  /** Changes have been clustered. `count` is of the points that pass the filter, and the time is the worker's. */
  update: { count: number; milliseconds: number };
  /** The markers are those of the present data and view, and are at rest. */
  idle: object;
  invalid: InvalidFeatures;
  error: { error: Error };
}

export interface MarkerEvent {
  marker: Marker;
  originalEvent?: Event;
  /** In `clusterclick`, keeps the layer from zooming in or spreading the cluster. */
  preventDefault(): void;
}

export interface ClusterMethods<Layer> {
  /** Replaces all features. A string is a URL to fetch them from. */
  setData(data: Features | string): Layer;
  /** Adds features. One whose id is there already replaces that. */
  add(features: Features): Layer;
  /** Replaces features by id. One without an id is the same object as before, changed. */
  update(features: Features): Layer;
  /** Removes features. With no argument at all, it takes the layer off its map. */
  remove(...features: [] | [features: FeatureId | readonly FeatureId[]]): Layer;
  /** Shows only the features that pass, or all for null. */
  setFilter(filter: Filter | null): Layer;
  /** Changes the options that are named. `undefined` brings back an option's default. */
  setOptions(options: ClusterOptions): Layer;
  /** Draws again, as when an image for `draw` has loaded. */
  redraw(): Layer;
  /** Whether every change so far has been clustered. */
  loaded(): boolean;
  /** The markers in view, once for each copy of the world, where they come to rest. */
  getMarkers(): PlacedMarker[];
  /** A page of a marker's features, with the leading one first. It is empty if the marker has gone. */
  getLeaves(marker: Marker, limit?: number, offset?: number): Promise<Feature[]>;
  /** Moves the map to show all points that pass the filter. */
  zoomToFit(options?: { padding?: number; maxZoom?: number }): Promise<void>;
}
