// The cluster layer for Leaflet. leaflet-types.ts has its types.
import * as leaflet from 'leaflet';
import { Camera, latitudeOf, nearestCopy } from './layer/camera.js';
import { attach, detach, logUnheard, setUp, withClusterMethods } from './layer/methods.js';

export { drawMarker } from './layer/marker-style.js';

/** @import { Host } from './layer/host.js' */
/** @import { Overlay } from './layer/overlay.js' */
/** @import { ClusterOptions, Features, Marker } from './layer/types.js' */

/** Leaflet 1 is CommonJS, which some loaders hand over as a default export alone. @type {Omit<typeof leaflet, 'default'>} */
const L = Reflect.get(leaflet, 'default') ?? leaflet;

const TILE_SIZE = 256;
/** For a map that has no greatest zoom, as one without tiles has not. */
const USUAL_MAX_ZOOM = 22;
/** The length of Leaflet's zoom, which is a transition in its style sheet. */
const ZOOM_MS = 250;
/** @type {Record<string, string>} */
const EVENT_NAMES = {
  mouseenter: 'mouseover',
  mouseleave: 'mouseout',
  clustermouseenter: 'clustermouseover',
  clustermouseleave: 'clustermouseout',
};

/** It is a group with no layers in it, as only a group's popup opens on the layer that an event names. */
export class ClusterLayer extends withClusterMethods(L.FeatureGroup) {
  /**
   * @param {Features | string} [data]
   * @param {ClusterOptions & leaflet.LayerOptions} [options]
   */
  constructor(data = [], { pane = 'markerPane', attribution, ...options } = {}) {
    super();
    L.Util.setOptions(this, { pane, attribution });
    setUp(this, data, options);
    // A popup must not outlive its marker.
    this.on('deselect', () => this.closePopup());
  }

  /** @param {leaflet.Map} map */
  onAdd(map) {
    if (!['EPSG:3857', 'EPSG:900913'].includes(map.options.crs?.code ?? '')) {
      throw new Error("gsq's layer needs a map in Web Mercator (EPSG:3857), which is Leaflet's default");
    }
    const view = new View(map);
    attach(this, hostOf(map, view, this), (overlay) => connect(map, view, overlay, this));
    return this;
  }

  /** @returns {never} */
  addLayer() {
    throw new TypeError("gsq's layer takes GeoJSON, not Leaflet's markers: use add(marker.toGeoJSON())");
  }

  onRemove() {
    detach(this);
    return this;
  }
}

/**
 * Leaflet's zoom is a CSS transition, while its methods tell at once where that will end. This follows the transition,
 * so that markers stay on their ground and regroup on the way.
 */
class View {
  #map;
  /** @type {{ from: Place, to: Place, started: number } | undefined} */
  #zooming;

  /** The world's width, and the screen's top left corner on it. @typedef {[size: number, left: number, top: number]} Place */

  /** @param {leaflet.Map} map */
  constructor(map) {
    this.#map = map;
  }

  /** @param {leaflet.ZoomAnimEvent} event */
  startZoom({ center, zoom }) {
    const corner = this.#map.project(center, zoom).subtract(this.#map.getSize().divideBy(2)).round();
    this.#zooming = {
      from: this.#place(),
      to: [TILE_SIZE * 2 ** zoom, corner.x, corner.y],
      started: performance.now(),
    };
  }

  endZoom() {
    this.#zooming = undefined;
  }

  /** @param {number} [lastX] */
  camera(lastX) {
    const [[worldSize, left, top], { x: width, y: height }] = [this.#place(), this.#map.getSize()];
    const x = nearestCopy((left + width / 2) / worldSize, lastX);
    const zoom = Math.log2(worldSize / TILE_SIZE);
    return new Camera({ x, y: (top + height / 2) / worldSize, zoom, worldSize, width, height, wraps: true });
  }

  /** @returns {Place} */
  #place() {
    if (!this.#zooming) {
      const { x, y } = this.#map.getPixelBounds().getTopLeft();
      return [TILE_SIZE * 2 ** this.#map.getZoom(), x, y];
    }
    const { from, to, started } = this.#zooming;
    const share = eased(Math.min((performance.now() - started) / ZOOM_MS, 1));
    return /** @type {Place} */ (from.map((first, index) => first + (to[index] - first) * share));
  }
}

/**
 * CSS's `cubic-bezier(0, 0, 0.25, 1)`. The curve's time is (3 s² + s³) / 4 and its progress is 3 s² - 2 s³.
 * @param {number} time
 */
function eased(time) {
  const s = 2 * Math.cos(Math.acos(2 * time - 1) / 3) - 1;
  return s * s * (3 - 2 * s);
}

/**
 * @param {leaflet.Map} map
 * @param {View} view
 * @param {Overlay} overlay
 * @param {leaflet.Layer} layer
 */
function connect(map, view, overlay, layer) {
  const container = map.getContainer();
  let pointing = false;
  const point = (/** @type {boolean} */ onMarker) => {
    if (onMarker !== pointing) container.style.cursor = onMarker ? 'pointer' : '';
    pointing = onMarker;
  };
  // The pane moves with the map, and the overlay has to stay where the screen is.
  const place = () => L.DomUtil.setPosition(overlay.element, map.containerPointToLayerPoint([0, 0]));
  const follow = () => {
    place();
    overlay.hostDrew();
  };
  /** @type {leaflet.LeafletEventHandlerFnMap} */
  const listeners = {
    move: follow,
    viewreset: follow,
    resize: follow,
    zoomanim(event) {
      view.startZoom(event);
      overlay.redraw();
    },
    zoomend() {
      view.endZoom();
      follow();
    },
    mousemove: (event) => point(overlay.pointerMoved(event.containerPoint, event.originalEvent)),
    click: (event) => overlay.clicked(event.containerPoint, event.originalEvent),
  };
  const stop = new AbortController();
  container.addEventListener('keydown', (event) => overlay.keyPressed(event), stop);
  container.addEventListener('mouseleave', (event) => overlay.pointerMoved(undefined, event), stop);
  map.on(listeners);
  layer.getPane()?.prepend(overlay.element);
  place();
  return () => {
    map.off(listeners);
    stop.abort();
    point(false);
  };
}

/**
 * @param {leaflet.Map} map
 * @param {View} view
 * @param {leaflet.Layer} layer
 * @returns {Host}
 */
function hostOf(map, view, layer) {
  const nearCentre = (/** @type {number} */ x) => nearestCopy(x, (map.getCenter().lng + 180) / 360) * 360 - 180;
  return {
    tileSize: TILE_SIZE,
    camera: (lastX) => view.camera(lastX),
    maxZoom: () => (Number.isFinite(map.getMaxZoom()) ? map.getMaxZoom() : USUAL_MAX_ZOOM),
    // Leaflet rounds to the nearest step of its zoom. What is asked for lies half a zoom past the split, so that is past it too.
    zoomTo: (x, y, zoom) => map.setView([latitudeOf(y), nearCentre(x)], zoom),
    fit([west, south, east, north], padding, maxZoom) {
      map.fitBounds(L.latLngBounds([south, west], [north, east]), { padding: [padding, padding], maxZoom });
    },
    emit(name, event) {
      const type = EVENT_NAMES[name] ?? name;
      if (!layer.listens(/** @type {'click'} */ (type), true)) return logUnheard(type, event);
      layer.fire(type, event.marker ? { ...event, ...standIn(map, layer, event.marker) } : event, true);
    },
  };
}

/**
 * Leaflet's popups and tooltips open on the layer that an event names, as they do on a group's. So a marker gets a
 * Leaflet marker of its size, which is never drawn.
 * @param {leaflet.Map} map
 * @param {leaflet.Layer} parent
 * @param {Marker} marker
 */
function standIn(map, parent, { key, lon, lat, width, height, feature }) {
  const placed = /** @type {ClusterLayer} */ (parent).getMarkers().find((marker) => marker.key === key);
  const latlng = placed ? map.containerPointToLatLng([placed.x, placed.y]) : new L.LatLng(lat, lon);
  const icon = new L.DivIcon({ popupAnchor: [0, -height / 2], tooltipAnchor: [width / 2, 0] });
  const layer = Object.assign(new L.Marker(latlng, { icon }), { feature, _map: map }).addEventParent(parent);
  return { feature, latlng, layer };
}
