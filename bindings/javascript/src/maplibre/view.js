// MapLibre's camera and terrain, as the layer's camera. It follows MapLibre's own transforms, from their public inputs.
import { Camera, RADIANS, latitudeOf, mercatorY, nearestCopy } from '../layer/camera.js';
import { TerrainSampler } from '../layer/terrain.js';

/** @import { Map as MapLibre } from 'maplibre-gl' */
/** @import { Pose } from '../layer/camera.js' */

export const TILE_SIZE = 512;
/** From this zoom on, MapLibre draws its globe as a flat map. */
const FLAT_GLOBE_ZOOM = 12;
/** MapLibre 4 has no way to ask for it. */
const FIELD_OF_VIEW = 36.86989764584402;
const EARTH_RADIUS = 6371008.8;

export class View {
  #map;
  #sampler = new TerrainSampler((x, y, zoom) => this.#heightAt(x, y, zoom));

  /** @param {MapLibre} map */
  constructor(map) {
    this.#map = map;
  }

  terrainChanged() {
    this.#sampler.forget();
  }

  /** @param {number} [lastX] */
  camera(lastX) {
    const map = this.#map;
    const [{ lng, lat }, zoom, pitch, { style }] = [map.getCenter(), map.getZoom(), map.getPitch(), map.getCanvas()];
    // Reading the style, unlike the element's size, forces no layout.
    const [width, height] = [parseFloat(style.width), parseFloat(style.height)];
    const { left = 0, right = 0, top = 0, bottom = 0 } = map.getPadding();
    const projection = (map.style && map.getProjection?.()?.type) ?? 'mercator';
    const globe = projection !== 'mercator' && zoom < FLAT_GLOBE_ZOOM;
    const [own, wraps] = [(lng + 180) / 360, map.getRenderWorldCopies() || projection !== 'mercator'];
    /** @type {Pose} */
    const pose = {
      x: wraps ? nearestCopy(own, lastX) : own,
      y: mercatorY(lat),
      zoom,
      worldSize: TILE_SIZE * 2 ** zoom,
      width,
      height,
      wraps,
      globe,
      restsOnCurve: (globe || !!map.terrain) && !map.isMoving(),
      focus: [(width + left - right) / 2, (height + top - bottom) / 2],
      bearing: map.getBearing(),
      pitch,
      roll: map.getRoll?.(),
      fieldOfView: map.getVerticalFieldOfView?.() ?? FIELD_OF_VIEW,
      farDepth: globe ? undefined : horizonDepth(pitch),
      metre: 1 / EARTH_RADIUS / (globe ? 1 : 2 * Math.PI * Math.cos(lat * RADIANS)),
      elevation: globe ? 0 : map.getCameraTargetElevation(),
    };
    return new Camera(pose, map.terrain ? this.#sampler.around(pose) : undefined);
  }

  /**
   * `queryTerrainElevation` would list the tiles in view for each sample, which takes a hundred times as long.
   * @param {number} x
   * @param {number} y
   * @param {number} zoom
   */
  #heightAt(x, y, zoom) {
    const { terrain } = this.#map;
    if (!terrain || y <= 0 || y >= 1) return 0;
    // A centre is a new LngLat, and the layer imports no copy of MapLibre to make one with.
    const place = Object.assign(this.#map.getCenter(), { lng: (x - Math.floor(x)) * 360 - 180, lat: latitudeOf(y) });
    return terrain.getElevationForLngLatZoom(place, Math.floor(zoom));
  }
}

/**
 * MapLibre ends the ground, and begins the sky, at 85% of the way from the focus up to the true horizon, and lower
 * still as the pitch nears 90°.
 * @param {number} pitch
 */
function horizonDepth(pitch) {
  const share = Math.min(0.85, Math.tan((89.25 - pitch) * RADIANS) * Math.tan(pitch * RADIANS));
  return pitch > 0 ? 1 / (1 - (pitch > 45 ? share : 0.85)) : undefined;
}
