// The page of layers.test.js: one interface to both hosts, and a record of the layer's events. `?maplibre` or `?leaflet`
// chooses the host.
import { ClusterLayer as LeafletLayer } from 'gsq/leaflet';
import { ClusterLayer as MapLibreLayer } from 'gsq/maplibre';
import * as L from 'leaflet';
import 'leaflet/dist/leaflet.css';
import { Map as MapLibre, addProtocol } from 'maplibre-gl';
import 'maplibre-gl/dist/maplibre-gl.css';
import { coneTile } from './cone.js';

const STYLE = { version: 8, sources: {}, layers: [] };

/** Zooms are MapLibre's, which are one below Leaflet's. */
const HOSTS = {
  maplibre: {
    Layer: MapLibreLayer,
    async create(options) {
      const map = new MapLibre({ container: 'map', style: STYLE, attributionControl: false, ...options });
      await map.once('style.load');
      return map;
    },
    control: (map) => ({
      jump: (center, zoom) => void map.jumpTo({ center, zoom, pitch: 0, bearing: 0 }),
      zoom: () => map.getZoom(),
      project: (lon, lat) => map.project([lon, lat]),
      moving: () => map.isMoving(),
      resize: () => void map.resize(),
    }),
  },
  leaflet: {
    Layer: LeafletLayer,
    create: (options) =>
      new L.Map('map', {
        center: [0, 0],
        zoom: 1,
        zoomSnap: 0,
        zoomControl: false,
        attributionControl: false,
        ...options,
      }),
    control(map) {
      let moving = false;
      map.on('movestart zoomstart moveend', ({ type }) => (moving = type !== 'moveend'));
      return {
        jump: ([lon, lat], zoom) => void map.setView([lat, lon], zoom + 1, { animate: false }),
        zoom: () => map.getZoom() - 1,
        project: (lon, lat) => map.latLngToContainerPoint([lat, lon]),
        moving: () => moving,
        resize: () => void map.invalidateSize(),
      };
    },
  },
};
const { Layer, create, control } = HOSTS[location.search.slice(1)];

const EVENTS = ['update', 'invalid', 'error', 'deselect', 'hovermove'].concat(
  ['click', 'contextmenu', 'mouseenter', 'pointerover', 'mouseleave', 'pointerout'].flatMap((type) => [
    type,
    `cluster${type}`,
  ]),
);
const frame = () => new Promise(requestAnimationFrame);
const canvas = () => document.querySelector('.gsq-layer canvas');
const workers = new Set();
let runs = 0;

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

addProtocol('cone', coneTile);

Object.assign(globalThis, {
  L,
  STYLE,
  workers,
  frame,
  distance: (a, b) => Math.hypot(a.x - b.x, a.y - b.y),
  point: (coordinates, properties = {}, id) => ({
    type: 'Feature',
    id,
    properties,
    geometry: { type: 'Point', coordinates },
  }),

  middleOf(element) {
    const { x, y, width, height } = element.getBoundingClientRect();
    return { x: x + width / 2, y: y + height / 2 };
  },

  /** Makes a new map. One with options, or null for none, lasts for one test. */
  async useHost(options) {
    globalThis.host?.map?.remove();
    const container = Object.assign(document.createElement('div'), {
      id: 'map',
      style: 'position: absolute; inset: 0',
    });
    document.body.replaceChildren(container);
    const map = options === null ? undefined : await create(options);
    globalThis.host = { map, Layer, isPlain: options === undefined, ...(map && control(map)) };
    globalThis.towns ??= await (await fetch('towns.json')).json();
  },

  /** Runs the example of the manual that has a text, with these globals. */
  async example(text, globals) {
    Object.assign(globalThis, globals);
    const examples = await (await fetch('examples.json')).json();
    return import(`/example-${examples.findIndex((code) => code.includes(text))}.js?${runs++}`);
  },

  /** Takes over the map and the layer that an example has made. */
  adopt({ map, layer }) {
    Object.assign(globalThis, { map, layer, host: { map, Layer, ...control(map) } });
  },

  /** Puts a new layer in place of the last. */
  show(data, options, center = [0, 0], zoom = 10) {
    globalThis.layer?.remove();
    globalThis.host.jump(center, zoom);
    const [layer, events] = [new Layer(data, options).addTo(globalThis.host.map), []];
    for (const type of EVENTS) layer.on(type, (event) => events.push(event));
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

  async raiseCone() {
    const { map } = globalThis.host;
    map.addSource('cone', {
      type: 'raster-dem',
      tiles: ['cone://{z}/{x}/{y}'],
      encoding: 'terrarium',
      tileSize: 256,
      maxzoom: 13,
    });
    await map.setTerrain({ source: 'cone' }).setPitch(45).once('idle');
  },

  pixel: (x, y) => canvas().getContext('2d').getImageData(Math.round(x), Math.round(y), 1, 1).data.join(),

  /** The box around what is drawn, how many pixels that is, and how many of those are dark. */
  ink() {
    const { data, width } = canvas().getContext('2d').getImageData(0, 0, canvas().width, canvas().height);
    const ink = { pixels: 0, dark: 0, left: Infinity, right: -Infinity, top: Infinity, bottom: -Infinity };
    for (let at = 0; at < data.length / 4; at++) {
      if (data[4 * at + 3] < 16) continue;
      const [x, y] = [at % width, Math.floor(at / width)];
      ink.pixels++;
      if (data[4 * at + 1] < 128) ink.dark++;
      [ink.left, ink.right] = [Math.min(ink.left, x), Math.max(ink.right, x + 1)];
      [ink.top, ink.bottom] = [Math.min(ink.top, y), Math.max(ink.bottom, y + 1)];
    }
    return ink;
  },
});
