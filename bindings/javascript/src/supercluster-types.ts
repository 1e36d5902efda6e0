// The types of `gsq/supercluster`, under the names that supercluster's users know.
import type { Feature, MultiPoint, Point } from 'geojson';
import type { Shape, SizeLaw } from './types.js';

export { default } from './supercluster.js';

export type AnyProps = Record<string, any>;

export interface Options<P, C> {
  /** Lower zooms show the clusters of this one. 0 by default. */
  minZoom?: number;
  /** From the next whole zoom on every point stands alone. 16 by default, and 30 at most. */
  maxZoom?: number;
  /** A cluster of fewer points is given as its points, which may overlap. 2 by default. */
  minPoints?: number;
  /** The side of a marker in pixels, and so the least distance between two. 40 by default. */
  radius?: number;
  /** The side of a tile, in the pixels that `radius` counts. 512 by default, as in MapLibre; pass 256 for Leaflet or Google Maps. */
  extent?: number;
  /** Has no effect. */
  nodeSize?: number;
  /** Logs how long `load` took. */
  log?: boolean;
  /** In tiles, a single point's id is its number in the input. */
  generateId?: boolean;
  /** What a point brings to its cluster's properties. By default its own properties. */
  map?: (properties: P) => C;
  /** Adds `properties` into `accumulated`, which it may change at any depth. It must not change anything else. */
  reduce?: ((accumulated: C, properties: Readonly<C>) => void) | null;
  /** Only in gsq: the markers' size by their count of points, in place of `radius`. */
  size?: number | SizeLaw;
  /** Only in gsq: with `circle`, `radius` or `size` is a diameter. */
  shape?: Shape;
}

export interface ClusterProperties {
  cluster: true;
  cluster_id: number;
  point_count: number;
  /** From 1000 on it is a text, such as `1.3k`. */
  point_count_abbreviated: string | number;
}

export type InputFeature<P> = Feature<Point | MultiPoint | null, P>;
export type PointFeature<P> = Feature<Point, P>;
export type ClusterFeature<C> = PointFeature<ClusterProperties & C>;
export type TileTags<C, P> = (ClusterProperties & C) | P | null | undefined;

export interface TileFeature<C, P> {
  id?: number | string;
  type: 1;
  geometry: [number, number][];
  tags: TileTags<C, P>;
}

export interface Tile<C, P> {
  features: TileFeature<C, P>[];
}

export interface RawFeature<C, P> {
  id?: number | string;
  type: 4;
  x: number;
  y: number;
  tags: TileTags<C, P>;
}

export interface RawTile<C, P> {
  features: RawFeature<C, P>[];
}
