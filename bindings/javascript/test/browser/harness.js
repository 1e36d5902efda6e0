// The page of layers.test.js: one interface to both hosts, and a record of the layer's events.
import { ClusterLayer as LeafletLayer } from 'gsq/leaflet';
import { ClusterLayer as MapLibreLayer } from 'gsq/maplibre';
import L from 'leaflet';
import 'leaflet/dist/leaflet.css';
import { Map as MapLibre } from 'maplibre-gl';
import 'maplibre-gl/dist/maplibre-gl.css';

/** Zooms are MapLibre's, which are one below Leaflet's. */
const HOSTS = {
  maplibre(container) {
    const map = new MapLibre({ container, style: { version: 8, sources: {}, layers: [] }, attributionControl: false });
    return {
      map,
      Layer: MapLibreLayer,
      jump: (center, zoom) => void map.jumpTo({ center, zoom, pitch: 0, bearing: 0 }),
      zoom: () => map.getZoom(),
      project: (lon, lat) => map.project([lon, lat]),
      moving: () => map.isMoving(),
    };
  },
  leaflet(container) {
    const map = L.map(container, { zoomSnap: 0, zoomControl: false, attributionControl: false }).setView([0, 0], 1);
    let moving = false;
    map.on('movestart zoomstart moveend', ({ type }) => (moving = type !== 'moveend'));
    return {
      map,
      Layer: LeafletLayer,
      jump: ([lon, lat], zoom) => void map.setView([lat, lon], zoom + 1, { animate: false }),
      zoom: () => map.getZoom() - 1,
      project: (lon, lat) => map.latLngToContainerPoint([lat, lon]),
      moving: () => moving,
    };
  },
};

const EVENTS =
  'update invalid error click clusterclick deselect mouseenter mouseover clustermouseenter clustermouseover';
const frame = () => new Promise(requestAnimationFrame);
const workers = new Set();

globalThis.Worker = class extends Worker {
  constructor(url, options) {
    super(url, options);
    if (options?.name === 'gsq') workers.add(this);
  }

  terminate() {
    workers.delete(this);
    super.terminate();
  }
};

Object.assign(globalThis, {
  workers,
  frame,
  point: (coordinates, properties = {}, id) => ({
    type: 'Feature',
    id,
    properties,
    geometry: { type: 'Point', coordinates },
  }),

  async useHost(name) {
    globalThis.host?.map.remove();
    const container = Object.assign(document.createElement('div'), { style: 'position: absolute; inset: 0' });
    document.body.replaceChildren(container);
    globalThis.host = HOSTS[name](container);
    globalThis.places ??= await (await fetch('places.json')).json();
  },

  /** Puts a new layer in place of the last. */
  show(data, options, center = [0, 0], zoom = 10) {
    globalThis.layer?.remove();
    globalThis.host.jump(center, zoom);
    const [layer, events] = [new globalThis.host.Layer(data, options).addTo(globalThis.host.map), []];
    for (const type of EVENTS.split(' ')) layer.on(type, (event) => events.push(event));
    Object.assign(globalThis, { layer, events });
    return globalThis.rest();
  },

  /** The markers, once nothing moves or loads. */
  async rest() {
    const { host, layer } = globalThis;
    do {
      await frame();
      await new Promise((resolve) => layer.redraw().once('idle', resolve));
    } while (host.moving());
    return layer.getMarkers();
  },

  /** The box around what is drawn, and how many pixels that is. */
  ink() {
    const canvas = document.querySelector('.gsq-layer canvas');
    const { data, width } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    const ink = { pixels: 0, left: Infinity, right: -Infinity, top: Infinity, bottom: -Infinity };
    for (let at = 0; at < data.length / 4; at++) {
      if (data[4 * at + 3] < 16) continue;
      const [x, y] = [at % width, Math.floor(at / width)];
      ink.pixels++;
      [ink.left, ink.right] = [Math.min(ink.left, x), Math.max(ink.right, x + 1)];
      [ink.top, ink.bottom] = [Math.min(ink.top, y), Math.max(ink.bottom, y + 1)];
    }
    return ink;
  },
});
