// The types of `gsq`: its code's, and the shapes of arguments and results.
export * from './index.js';
export type { SplitIndex } from './split.js';

/** Weighted positions as columns: typed arrays of any kind, or plain ones. They are copied. */
export interface Points {
  /** The longitude on a geographic map. */
  x: ArrayLike<number>;
  /** The latitude on a geographic map. */
  y: ArrayLike<number>;
  /** Without it every row weighs 1. */
  weight?: ArrayLike<number>;
}

/** An entry for each row. A row whose entry is 0 or false is left out, and keeps its number. */
export type Mask = ArrayLike<number | boolean>;

/** West, south, east and north in degrees, or a box in a planar map's own units. */
export type BBox = readonly [west: number, south: number, east: number, north: number];

/** Turns a weight `w` into a size: `clamp(base + scale * f(w), min, max) + padding`. */
export interface SizeLaw {
  /** Chooses `f`: constant by default on a map, and linear in an engine. `log` is `log10(1 + w)`. */
  law?: 'linear' | 'sqrt' | 'log' | 'constant' | 'steps';
  /** 1 by default, or 40 under the constant law. */
  scale?: number;
  base?: number;
  min?: number;
  max?: number;
  /** A gap between drawn markers. */
  padding?: number;
  /** The table of the law `steps`: up to 16 rows, by rising weight. */
  steps?: readonly (readonly [fromWeight: number, size: number])[];
}

export type Shape = 'square' | 'circle';

/** Where a cluster stands: on the weighted mean of its rows, or on the heaviest. */
export type Placement = 'mean' | 'row';

interface CommonOptions {
  /** A marker's side or diameter, in pixels on a map. A number is a constant size. */
  size?: number | SizeLaw;
  /** Squares by default. */
  shape?: Shape;
  /** The box tree by default. The range tree takes only squares. */
  engine?: 'box-tree' | 'range-tree' | 'adaptive';
}

export interface MapOptions extends CommonOptions {
  /** Positions are used as they are, and every zoom is a time from 0 up instead. */
  planar?: boolean;
  /** Whether clusters reach across the antimeridian. True by default. */
  wrap?: boolean;
  /** The width of the world at zoom 0: 512 pixels by default, as in MapLibre. Leaflet's is 256. */
  tileSize?: number;
  /** Above this zoom every row stands alone, and markers may overlap. There is none by default. */
  maxZoom?: number;
  /** A marker's height over its width, from 0.01 to 100. `size` is the width. */
  aspect?: number;
  /** `mean` by default. */
  placement?: Placement;
  /** For a live map: above 0, clusters hold still, and may merge up to `1 + slack` times too early. 0.5 suits most. */
  slack?: number;
}

export interface QueryOptions {
  /** A cluster of fewer rows is given as its rows, which may overlap. */
  minCount?: number;
  /** Multiplies every size: from 0.001 to 1000. The zooms at which clusters split follow it. */
  scale?: number;
  /** In place of `scale`: at each zoom, the map's largest marker is as near to so many pixels as it can be without passing them. */
  fit?: number;
  /** Under `fit`, the zoom whose sizes a query gives if it takes none itself. */
  fitZoom?: number;
  /** `summarize` passes over NaN, where it would throw. */
  skipMissing?: boolean;
}

export interface TileOptions {
  /** The tile's side: 4096 by default. */
  extent?: number;
  /** A margin around the tile, in those units. */
  buffer?: number;
}

/** Columns by name, with an entry for each row. Null, undefined and NaN are missing values. */
export interface TileColumns {
  /** Written for lone points. */
  numbers?: Readonly<Record<string, ArrayLike<number | null | undefined>>>;
  /** Written for lone points, and as `sum_NAME` for every marker. */
  sums?: Readonly<Record<string, ArrayLike<number | null | undefined>>>;
  /** The same, as `min_NAME`, `max_NAME` and `mean_NAME`. */
  mins?: TileColumns['sums'];
  maxes?: TileColumns['sums'];
  means?: TileColumns['sums'];
  /** Written for lone points. */
  booleans?: Readonly<Record<string, ArrayLike<boolean | number | null | undefined>>>;
  /** Written for lone points. */
  texts?: Readonly<Record<string, ArrayLike<string | null | undefined>>>;
  /** At most one. Written for lone points, and the heaviest row's as `label`. */
  label?: TileColumns['texts'];
  /** At most one. Written for lone points, and as `top_category`, `count_LABEL` and `categories`. */
  category?: TileColumns['texts'];
  /** Gives a cluster of several categories as one marker for each. */
  split?: boolean;
  /** Leaves out of tiles what a style seldom reads. */
  compact?: boolean;
}

/** A marker's properties by name. */
export type Properties = Record<string, number | boolean | string | Record<string, number> | null>;

export interface Camera {
  /** From `x` and `y` as in `Cluster` to clip space: 4 by 4, column by column, as in WebGL. */
  matrix: ArrayLike<number>;
  /** The screen's, in the markers' pixels. */
  width: number;
  height: number;
  /** More pixels around the screen. */
  margin?: number;
  /** The matrix takes the unit sphere, as MapLibre's does: (sin lon cos lat, sin lat, cos lon cos lat). */
  globe?: boolean;
  /** Gives markers on every copy of the world. A cluster's `x` and `lon` then tell the copy. */
  repeating?: boolean;
  /** Also gives a cluster that lies off the screen if one of its rows lies on it. */
  everyRow?: boolean;
  /** The horizon, as clip space's `w`. */
  farDepth?: number;
  /** From a marker's place to its centre: in pixels, and in shares of its size. A pin's anchor is [0, -0.5]. */
  offset?: readonly [x: number, y: number];
  anchor?: readonly [x: number, y: number];
  /** The ground's heights. The first grid that holds a place counts, so list the fine before the coarse. */
  grids?: readonly HeightGrid[];
}

export interface HeightGrid {
  /** Row by row from the least `y`, with samples on the box's edges. */
  heights: ArrayLike<number>;
  columns: number;
  /** In the units of a cluster's `x` and `y`. */
  box: readonly [minX: number, minY: number, maxX: number, maxY: number];
  /** Turns a height into the matrix's `z`, or into radii of the globe. 1 by default. */
  scale?: number;
}

/** One row of a live map, or several. */
export type Rows = number | ArrayLike<number>;

export interface EngineOptions extends CommonOptions {
  /** If given, `x` wraps around at this width. */
  wrapWidth?: number;
}

/** A marker: one row, or several merged. */
export interface Cluster {
  /** A row's is its number. Merges follow in order, but on a live map. It never comes to mean another cluster. */
  id: number;
  /** On a planar map it repeats `x`. */
  lon: number;
  /** On a planar map it repeats `y`. */
  lat: number;
  /** The centre on the unit square of Web Mercator, or in a planar map's own units. */
  x: number;
  y: number;
  /** The sum of its rows' weights. */
  weight: number;
  /** Its side or diameter in pixels, padding included. */
  size: number;
  /** How many rows it holds. */
  count: number;
  /** Its leading row. With a zoom, it finds a marker again in another map. */
  row: number;
  /** It is a single row, or rows on one spot with no `maxZoom` to part them. */
  neverSplits: boolean;
  /** Only on a row of a cluster that has fewer than the view's `minCount`. It may overlap others. */
  belowMinCount?: true;
  /** Only from `onScreen`: its centre is out of sight, so it stands on the nearest ground that shows. */
  displaced?: true;
}

/** The marker of one category in a cluster, or of several small ones. */
export interface Part {
  /** The id is that of the whole cluster, and the rest is the part's own. */
  cluster: Cluster;
  /** Pixels from the whole cluster's centre. */
  dx: number;
  dy: number;
  /** The part of its size that is not to be drawn. */
  padding: number;
  /** Null where several share it. */
  category: number | null;
  /** Its cluster's, among the ids. */
  index: number;
}

/** The rows of one category in a cluster. */
export interface Share {
  /** The cluster's, among the ids. */
  index: number;
  category: number | null;
  count: number;
  weight: number;
  /** The heaviest. */
  row: number;
}

/** A marker in a tracker's frame and in the frame before, of which one may lack it. */
export interface Sprite extends Transition {
  /** It lasts while most of the cluster stays together, and is never given to another. */
  key: number;
  /** The sprite that a new one split from, or that one which has gone merged into. */
  relatedKey: number | null;
}

/** A marker and its centre in pixels, with `y` growing downward. */
export interface ScreenCluster {
  cluster: Cluster;
  x: number;
  y: number;
}

/** A corner of an outline, and the row that lies there. */
export interface Vertex extends Pick<Cluster, 'lon' | 'lat' | 'x' | 'y'> {
  row: number;
}

/** A cluster that a commit changed. A row that moved both went and came. */
export interface Change {
  /** One that is `retimed` stays, and merges at another zoom. */
  kind: 'went' | 'came' | 'retimed';
  cluster: Cluster;
  /** Null for a row. */
  children: [heavier: number, lighter: number] | null;
  /** The picture changed at these zooms and between them; at none if `minZoom` is the greater. */
  minZoom: number;
  maxZoom: number;
}

/** The markers that one row led before and after a commit. */
export interface Transition {
  before: Cluster | null;
  after: Cluster | null;
}

export interface TileCluster {
  cluster: Cluster;
  /** Its centre from the tile's north-west corner, where the far edges are at `extent`. Not rounded. */
  x: number;
  y: number;
  /** Whether its centre lies in this tile. Exactly one tile of a zoom owns each cluster. */
  owned: boolean;
}

export interface Lifetime {
  /** Asking at this zoom returns the cluster, if any zoom does. */
  appears: number;
  /** Asking at this zoom returns its descendants instead; null if it never splits. */
  splits: number | null;
  /** False if it merges again at the instant at which it forms, or above `maxZoom`. */
  shown: boolean;
}

/** The merges in order of time, as columns. Merge `i` makes the cluster `rowCount + i`. */
export interface Merges {
  /** The heavier child. */
  a: Uint32Array;
  /** The lighter child. */
  b: Uint32Array;
  /** In world units a pixel. */
  time: Float64Array;
  /** The new cluster's centre, as in `Cluster`. */
  x: Float64Array;
  y: Float64Array;
  weight: Float64Array;
  count: Uint32Array;
}

/** A column over clusters, with an entry for each. */
export interface Summaries {
  sum: Float64Array;
  min: Float64Array;
  max: Float64Array;
}

/** A growing marker in an engine. At time `t` its side or diameter is `t * size`. */
export interface Glyph {
  id: number;
  x: number;
  y: number;
  weight: number;
  size: number;
}

export interface MergeEvent {
  time: number;
  /** The id of the heavier glyph. */
  a: number;
  b: number;
  merged: Glyph;
}

/** Two glyphs that touch and have not merged. */
export interface Touch {
  time: number;
  /** The heavier glyph. */
  a: Glyph;
  b: Glyph;
}
