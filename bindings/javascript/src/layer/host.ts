// What a layer needs of the map that it is on.
import type { BBox } from '../types.js';
import type { Camera } from './camera.js';
import type { Overlay } from './overlay.js';
import type { Plane } from './space.js';
import type { Target } from './targets.js';

/** An event about a marker, or about the layer as a whole. `position` is where a popup on the marker belongs. */
export interface HostEvent {
  target?: Target;
  position?: [lon: number, lat: number];
  [name: string]: unknown;
}

export interface Host {
  readonly container: HTMLElement;
  /** The element that has the map's own cursor. */
  readonly surface: HTMLElement;
  readonly tileSize: number;
  /** Given unless the map is in Web Mercator. */
  readonly plane?: Plane;
  /** Puts the overlay on the map and passes it the map's events, until the signal. */
  connect(overlay: Overlay, signal: AbortSignal): void;
  /** How many moves of the camera have begun, be they the visitor's, the page's or the layer's. */
  moves(): number;
  /** A map may jump by a whole world, which looks the same. Its camera takes the copy that is nearest to `lastX`. */
  camera(lastX?: number): Camera;
  /** In the zooms of `camera`, as are those below. */
  maxZoom(): number;
  /** The position that lies some pixels from a place on the ground, on the copy of the world where the map has it. */
  positionAt(camera: Camera, x: number, y: number, dx: number, dy: number): [lon: number, lat: number];
  /** Glides to a place on the ground. It tells whether the map got there, or another move took over. */
  zoomTo(x: number, y: number, zoom: number): Promise<'arrived' | 'interrupted'>;
  fit(box: BBox, padding: number, maxZoom: number): void;
  emit(type: string, event: HostEvent): void;
}
