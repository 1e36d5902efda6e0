// What a layer needs of the map that it is on.
import type { BBox } from '../types.js';
import type { Camera } from './camera.js';
import type { Marker } from './types.js';

export interface Host {
  readonly tileSize: number;
  /** A map may jump by a whole world, which looks the same. Its camera takes the copy that is nearest to `lastX`. */
  camera(lastX?: number): Camera;
  maxZoom(): number;
  /** Glides to a place on the unit square, or on a copy of it. */
  zoomTo(x: number, y: number, zoom: number): void;
  fit(box: BBox, padding: number, maxZoom: number): void;
  emit(type: string, event: { marker?: Marker; [name: string]: unknown }): void;
}
