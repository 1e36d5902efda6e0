// The types that `gsq/maplibre` and `gsq/leaflet` have in common.
import type { Feature as GeoJsonFeature, GeoJSON, GeoJsonProperties, Geometry } from 'geojson';
import type { Placement, Shape, SizeLaw } from '../types.js';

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
  /** The feature of its heaviest point, which makes a cluster's best label. */
  readonly heaviest: Feature;
  /** Whether `select` has named it. */
  readonly selected: boolean;
  /** Whether it is one of the points round a stack that is open. */
  readonly spread: boolean;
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
  /** The same for the options of these names. An entry is null if none of its points has a number. */
  readonly mins: Readonly<Record<string, number | null>>;
  readonly maxes: Readonly<Record<string, number | null>>;
  readonly means: Readonly<Record<string, number | null>>;
  /** Under the option `split`, the category of all of its points. Undefined where several share the marker. */
  readonly category?: Category;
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
  /** By default white or black, whichever is easier to read on `color`. */
  textColor?: string | ((marker: Marker) => string);
  /** The text on a marker: by default a cluster's count, and none on a point. */
  label?: (marker: Marker) => string | number;
}

/** Properties by their names, or accessors by the names to give their results. */
export type Summarized = readonly string[] | Readonly<Record<string, Accessor<number>>>;

export interface ClusterOptions extends MarkerStyle {
  /** A marker's width in pixels, or a law that makes it of the weight. By default its shorter side is 25 for one, and 52 for 1,000. */
  size?: number | SizeLaw;
  /** Circles by default, or squares where `aspect` is given. */
  shape?: Shape;
  /** A marker's height over its width. */
  aspect?: number;
  /** Multiplies every size, without clustering anew. */
  scale?: number | ((zoom: number) => number);
  /** In place of `scale`: the largest marker's width at each zoom. By default 80 under a size law without a cap. */
  fit?: number | false;
  /** Above this zoom every point stands alone, and markers may overlap. */
  clusterMaxZoom?: number;
  /** With `row`, a cluster stands on its heaviest point. */
  placement?: Placement;
  /** How far edits may leave the clusters from a fresh build's, so that they hold still. 0.5 by default; 0 is exact. */
  slack?: number;
  /** Gives a cluster of several categories as one marker for each. It needs `category`. */
  split?: boolean;
  /** The part of a marker that lies on its place: `bottom` for a pin. */
  anchor?: 'center' | 'top' | 'bottom' | 'left' | 'right';
  /** Moves every marker right and down by so many pixels, times `scale`. */
  offset?: readonly [x: number, y: number];
  /** A cluster of fewer points is drawn as its points, which may overlap. */
  minCount?: number;
  /** Without it every point weighs 1. */
  weight?: Accessor<number>;
  /** What to add up over each marker's points. A value that is not a number counts as 0. */
  sums?: Summarized;
  /** These pass over such a value. */
  mins?: Summarized;
  maxes?: Summarized;
  means?: Summarized;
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
  /**
   * Makes a marker of an element, or leaves it to the canvas with null. It is called again when the marker changes,
   * with the element that it has had, which may be changed and returned.
   */
  element?: (marker: Marker, previous?: HTMLElement | SVGElement) => HTMLElement | SVGElement | null | undefined;
  /** Says which of a stack's points are spread: by default "1–60 of 150". */
  pageLabel?: (first: number, last: number, total: number) => string;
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

/** The events about a marker, with the host's names for the pointer's coming and going. */
export type MarkerEvents<Hover extends string, Located> = Record<
  `${'' | 'cluster'}${'click' | 'contextmenu' | Hover}`,
  MarkerEvent & Located
> &
  Record<'move' | 'hovermove' | 'deselect', Located & { marker: Marker }>;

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
  /** The marker in view that holds a feature, or null. */
  markerOf(id: FeatureId): PlacedMarker | null;
  /** The topmost of the layer's markers at a point, in pixels from the map's top left corner, or null. */
  markerAt(point: { x: number; y: number }): PlacedMarker | null;
  /** Draws a feature on top, out of its cluster's count, until another or null is selected. No other marker moves. */
  select(id: FeatureId | null | undefined): Layer;
  /**
   * Zooms, pans and spreads until a feature has a marker of its own, and gives that. With `open` it then acts as a
   * click on it. It gives null if the feature is not shown or a later move takes the map, and fails for an unknown id.
   */
  reveal(id: FeatureId, options?: { open?: boolean }): Promise<PlacedMarker | null>;
  /** Moves the map to show all points that pass the filter, unless it is moved before they are clustered. */
  zoomToFit(options?: { padding?: number; maxZoom?: number }): Promise<void>;
}
