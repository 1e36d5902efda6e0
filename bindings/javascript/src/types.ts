// The types of `gsq`: its code's, and the shapes of arguments and results.
export * from './index.js';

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

interface CommonOptions {
  /** A marker's side or diameter, in pixels on a map. A number is a constant size. */
  size?: number | SizeLaw;
  /** Squares by default. */
  shape?: Shape;
  /** The box tree by default. The others take only squares, on a world that does not wrap. */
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
}

export interface QueryOptions {
  /** A cluster of fewer rows is given as its rows, which may overlap. */
  minCount?: number;
  /** Multiplies every size: from 0.001 to 1000. The zooms at which clusters split follow it. */
  scale?: number;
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
  /** Written for lone points. */
  booleans?: Readonly<Record<string, ArrayLike<boolean | number | null | undefined>>>;
  /** Written for lone points. */
  texts?: Readonly<Record<string, ArrayLike<string | null | undefined>>>;
  /** At most one. Written for lone points, and as `top_category` and `categories`. */
  category?: Readonly<Record<string, ArrayLike<string | null | undefined>>>;
}

export interface Camera {
  /** From `x` and `y` as in `Cluster` to clip space: 4 by 4, column by column, as in WebGL. */
  matrix: ArrayLike<number>;
  /** The screen's, in the markers' pixels. */
  width: number;
  height: number;
  /** More pixels around the screen. */
  margin?: number;
}

/** One row of a live map, or several. */
export type Rows = number | ArrayLike<number>;

export interface EngineOptions extends CommonOptions {
  /** If given, `x` wraps around at this width. */
  wrapWidth?: number;
}

/** A marker: one row, or several merged. */
export interface Cluster {
  /** A row's is its number. Merges follow in order, but for those of a live map. It is the same at every zoom. */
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
  /** Its leading row. Unlike the id it lasts from map to map, so key sprites on it. */
  row: number;
  /** It is a single row, or rows on one spot with no `maxZoom` to part them. */
  neverSplits: boolean;
  /** Only on a row of a cluster that has fewer than the view's `minCount`. It may overlap others. */
  belowMinCount?: true;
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
