// The cluster layer for MapLibre GL JS. maplibre-types.ts has its types.
import { Camera, latitudeOf, mercatorY, nearestCopy } from './layer/camera.js';
import { Emitter } from './layer/emitter.js';
import { attach, detach, logUnheard, setUp, withClusterMethods } from './layer/methods.js';

export { drawMarker } from './layer/marker-style.js';

/** @import { Map as MapLibre, MapMouseEvent } from 'maplibre-gl' */
/** @import { Relief } from './layer/camera.js' */
/** @import { Host } from './layer/host.js' */
/** @import { Overlay } from './layer/overlay.js' */
/** @import { ClusterOptions, Features } from './layer/types.js' */

const TILE_SIZE = 512;
/** From this zoom on, MapLibre draws its globe as a flat map. */
const FLAT_GLOBE_ZOOM = 12;

let layerCount = 0;

/** It is added with `addTo`, like a marker, or with `map.addLayer`, as a custom layer of the style. */
class MapLibreLayer extends Emitter {
  id = '';
  type = 'custom';
  /** @type {MapLibre | undefined} */
  _map;

  /** @param {MapLibre} map */
  addTo(map) {
    this.remove();
    this.onAdd(map);
    return this;
  }

  remove() {
    const map = this._map;
    if (map?.style && Reflect.get(map.getLayer(this.id) ?? {}, 'implementation') === this) map.removeLayer(this.id);
    this.onRemove();
  }

  /** @param {MapLibre} map */
  onAdd(map) {
    attach(this, hostOf(map, this), (overlay) => connect(map, overlay, this));
    this._map = map;
  }

  onRemove() {
    detach(this);
    this._map = undefined;
  }

  /** The markers are on a canvas of their own. */
  render() {}
}

export class ClusterLayer extends withClusterMethods(MapLibreLayer) {
  /**
   * @param {Features | string} [data]
   * @param {ClusterOptions & { id?: string }} [options]
   */
  constructor(data = [], { id = `gsq-${++layerCount}`, ...options } = {}) {
    super();
    this.id = id;
    setUp(this, data, options);
  }
}

/**
 * @param {MapLibre} map
 * @param {Overlay} overlay
 * @param {MapLibreLayer} layer
 */
function connect(map, overlay, layer) {
  const canvas = map.getCanvas();
  let pointing = false;
  const point = (/** @type {boolean} */ onMarker) => {
    if (onMarker !== pointing) canvas.style.cursor = onMarker ? 'pointer' : '';
    pointing = onMarker;
  };
  /** MapLibre's own markers lie above the layer, and their events reach the map too. */
  const isOnMap = (/** @type {Event} */ { target }) =>
    target === canvas || overlay.element.contains(/** @type {Node} */ (target));
  /** @type {Record<string, (event: MapMouseEvent) => void>} */
  const listeners = {
    render() {
      // Terrain may load under a camera that rests.
      if (map.terrain) overlay.redraw();
      overlay.hostDrew();
    },
    mousemove: (event) =>
      point(overlay.pointerMoved(isOnMap(event.originalEvent) ? event.point : undefined, event.originalEvent)),
    click: (event) => isOnMap(event.originalEvent) && overlay.clicked(event.point, event.originalEvent),
    remove: () => layer.onRemove(),
  };
  const stop = new AbortController();
  map.getContainer().addEventListener('keydown', (event) => overlay.keyPressed(event), stop);
  map.getCanvasContainer().addEventListener('mouseleave', (event) => overlay.pointerMoved(undefined, event), stop);
  for (const [type, listener] of Object.entries(listeners)) map.on(/** @type {'click'} */ (type), listener);
  ([...map.getCanvasContainer().querySelectorAll('.gsq-layer')].at(-1) ?? canvas).after(overlay.element);
  return () => {
    for (const [type, listener] of Object.entries(listeners)) map.off(/** @type {'click'} */ (type), listener);
    stop.abort();
    point(false);
  };
}

/**
 * @param {MapLibre} map
 * @param {Emitter} layer
 * @returns {Host}
 */
function hostOf(map, layer) {
  return {
    tileSize: TILE_SIZE,
    camera: (lastX) => cameraOf(map, lastX),
    maxZoom: () => map.getMaxZoom(),
    zoomTo(x, y, zoom) {
      const near = map.getRenderWorldCopies() ? nearestCopy(x, (map.getCenter().lng + 180) / 360) : x;
      map.easeTo({ center: [near * 360 - 180, latitudeOf(y)], zoom });
    },
    fit: (box, padding, maxZoom) =>
      map.fitBounds([...box], { padding, maxZoom, linear: true, bearing: map.getBearing() }),
    emit(type, event) {
      if (!layer.listens(type)) return logUnheard(type, event);
      const { marker } = event;
      layer.fire(
        type,
        marker ? { ...event, feature: marker.feature, lngLat: { lng: marker.lon, lat: marker.lat } } : event,
      );
    },
  };
}

/**
 * @param {MapLibre} map
 * @param {number} [lastX]
 */
function cameraOf(map, lastX) {
  const [{ lng, lat }, zoom, { style }] = [map.getCenter(), map.getZoom(), map.getCanvas()];
  // Reading the style, unlike the element's size, forces no layout.
  const [width, height] = [parseFloat(style.width), parseFloat(style.height)];
  const { left = 0, right = 0, top = 0, bottom = 0 } = map.getPadding();
  const projection = map.style && map.getProjection?.()?.type;
  const onGlobe = projection !== undefined && projection !== 'mercator' && zoom < FLAT_GLOBE_ZOOM;
  const [own, wraps] = [(lng + 180) / 360, map.getRenderWorldCopies() || onGlobe];
  const x = wraps ? nearestCopy(own, lastX) : own;
  return new Camera(
    {
      x,
      y: mercatorY(lat),
      zoom,
      worldSize: TILE_SIZE * 2 ** zoom,
      width,
      height,
      wraps,
      focus: [(width + left - right) / 2, (height + top - bottom) / 2],
      bearing: map.getBearing(),
      pitch: map.getPitch(),
      roll: map.getRoll?.(),
      fieldOfView: map.getVerticalFieldOfView?.() ?? 36.86989764584402,
    },
    onGlobe || map.terrain ? reliefOf(map, x - own, onGlobe) : undefined,
  );
}

/**
 * @param {MapLibre} map
 * @param {number} copy how many worlds the layer's x lies east of the map's
 * @param {boolean} onGlobe
 * @returns {Relief}
 */
function reliefOf(map, copy, onGlobe) {
  /** @type {(x: number, y: number) => [number, number]} */
  const degrees = (x, y) => [(x - copy) * 360 - 180, latitudeOf(y)];
  if (!onGlobe) return { project: (x, y) => map.project(degrees(x, y)) };
  const bounds = map.getBounds();
  const [west, east] = [bounds.getWest(), bounds.getEast()].map((lon) => (lon + 180) / 360 + copy);
  return {
    box: [west, Math.max(mercatorY(bounds.getNorth()), 0), east, Math.min(mercatorY(bounds.getSouth()), 1)],
    project(x, y) {
      // What lies on the far side projects to a pixel that shows another place.
      const [lon, lat] = degrees(x, y);
      const point = map.project([lon, lat]);
      const seen = map.unproject(point);
      const turn = (seen.lng - lon) / 360;
      return Math.hypot(360 * (turn - Math.round(turn)), seen.lat - lat) < 0.5 ? point : null;
    },
  };
}
