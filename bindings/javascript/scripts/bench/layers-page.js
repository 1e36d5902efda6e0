// Times one contender on one map. Each job ends with the frame that shows its result.
import { ClusterLayer as LeafletLayer } from 'gsq/leaflet';
import { ClusterLayer as MapLibreLayer } from 'gsq/maplibre';
import L from 'leaflet';
import 'leaflet/dist/leaflet.css';
import { MarkerClusterGroup } from 'leaflet.markercluster';
import 'leaflet.markercluster/dist/MarkerCluster.Default.css';
import { Map as MapLibre } from 'maplibre-gl';
import 'maplibre-gl/dist/maplibre-gl.css';
import { frameCosts, watch } from './frame-costs.js';

/** @typedef {import('geojson').Feature<import('geojson').Point> & { id: number }} Place */

/**
 * @typedef {object} Contender
 * @property {(places: Place[]) => Promise<unknown>} show
 * @property {(passes: (place: any) => boolean) => Promise<unknown>} filter
 * @property {(place: Place) => Promise<unknown>} move
 */

const MOVES = 9;
const FLIGHT_SECONDS = 8;
const FRAME_MS = 1000 / 60;
const PINS = 500;
const PIN_STYLE =
  'width: 24px; height: 24px; border-radius: 50%; background: #1f6aa5; color: white; text-align: center';

const frame = () => new Promise(requestAnimationFrame);
const pause = () => new Promise((resolve) => setTimeout(resolve, 600));

/**
 * @param {typeof MapLibreLayer | typeof LeafletLayer} Layer
 * @param {any} map
 * @returns {Contender & { markers: () => number }}
 */
function gsq(Layer, map) {
  /** @type {any} */
  let layer;
  const drawn = () => new Promise((resolve) => layer.once('update', resolve)).then(frame);
  return {
    show: (places) => (layer = watch(map, () => new Layer(places).addTo(map))) && drawn(),
    filter: (passes) => layer.setFilter(passes) && drawn(),
    move: (place) => layer.update(place) && drawn(),
    markers: () => layer.getMarkers().length,
  };
}

/**
 * It draws plain circles, with no text.
 * @param {MapLibre} map
 * @returns {Contender}
 */
function clusteredSource(map) {
  /** @type {Place[]} */
  let all;
  const source = () => /** @type {import('maplibre-gl').GeoJSONSource} */ (map.getSource('places'));
  const drawn = () => map.once('idle');
  return {
    async show(features) {
      all = features;
      map.addSource('places', { type: 'geojson', data: { type: 'FeatureCollection', features }, cluster: true });
      map.addLayer({ id: 'places', source: 'places', type: 'circle', paint: { 'circle-radius': 16 } });
      do await map.once('render');
      while (map.queryRenderedFeatures().length === 0);
    },
    filter: (passes) =>
      source()
        .setData({ type: 'FeatureCollection', features: all.filter(passes) })
        .then(drawn),
    move: ({ id, geometry }) =>
      source()
        .updateData({ update: [{ id, newGeometry: geometry }] })
        .then(drawn),
  };
}

/**
 * @param {L.Map} map
 * @returns {Contender}
 */
function markerCluster(map) {
  const group = new MarkerClusterGroup();
  const latLng = (/** @type {Place} */ { geometry }) => L.latLng(geometry.coordinates[1], geometry.coordinates[0]);
  /** @type {L.Marker[]} */
  let markers;
  return {
    show(places) {
      markers = places.map((place) => Object.assign(L.marker(latLng(place)), { feature: place }));
      return map.addLayer(/** @type {any} */ (group.addLayers(markers))) && frame();
    },
    filter: (passes) => group.clearLayers().addLayers(markers.filter(({ feature }) => passes(feature))) && frame(),
    move: (place) => markers[place.id].setLatLng(latLng(place)) && frame(),
  };
}

const HOSTS = {
  async MapLibre() {
    const map = new MapLibre({
      container: 'map',
      style: { version: 8, sources: {}, layers: [] },
      center: [12, 48],
      zoom: 4,
      fadeDuration: 0,
    });
    await map.once('load');
    const fly = () => map.easeTo({ center: [5, 51], zoom: 7, duration: 1000 * FLIGHT_SECONDS }).once('moveend');
    return { gsq: () => gsq(MapLibreLayer, map), peer: () => clusteredSource(map), fly };
  },
  async Leaflet() {
    const map = L.map('map', { maxZoom: 18 }).setView([48, 12], 5);
    const fly = () =>
      new Promise((resolve) => map.flyTo([51, 5], 8, { duration: FLIGHT_SECONDS }).once('moveend', resolve));
    return { gsq: () => gsq(LeafletLayer, map), peer: () => markerCluster(map), fly };
  },
};

/** @param {() => Promise<unknown>} job */
async function timed(job) {
  await pause();
  const started = performance.now();
  await job();
  return performance.now() - started;
}

/** @type {(values: number[], share: number) => number} */
const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.round(share * (values.length - 1))];

/**
 * @param {keyof typeof HOSTS} hostName
 * @param {'gsq' | 'peer'} name
 */
async function measure(hostName, name) {
  /** @type {(coordinates: number[], id: number) => Place} */
  const place = (coordinates, id) => ({
    type: 'Feature',
    id,
    properties: {},
    geometry: { type: 'Point', coordinates },
  });
  const places = (await (await fetch('places.json')).json()).map(place);
  const host = await HOSTS[hostName]();
  const contender = host[name]();
  /** A half that is as good as random, and another for each bit. @type {(bit: number) => (place: Place) => boolean} */
  const half = (bit) => (place) => ((Math.imul(place.id, 0x9e3779b1) >>> bit) & 1) === 0;
  const figures = {
    'first markers': await timed(() => contender.show(places)),
    'the first filter': await timed(() => contender.filter(half(31))),
    'a later filter': await timed(() => contender.filter(half(30))),
  };
  await contender.filter(() => true);
  const moves = [];
  for (let id = 0; id <= MOVES; id++) moves.push(await timed(() => contender.move(place([10 + id / 10, 50], id))));
  Object.assign(figures, { 'the first moved point': moves[0], 'a later moved point': quantile(moves.slice(1), 0.5) });
  if (!('markers' in contender)) return figures;
  const costs = await frameCosts(host.fly);
  const [median, high, longest] = [0.5, 0.99, 1].map((share) => quantile(costs, share));
  return {
    ...figures,
    median,
    '99th percentile': high,
    longest,
    markers: /** @type {() => number} */ (contender.markers)(),
  };
}

/**
 * Pans a Leaflet map over markers that are elements and too far apart to merge, and counts the frames that came late.
 * @param {'gsq' | 'peer'} name
 */
async function pan(name) {
  const map = L.map('map', { maxZoom: 18 }).setView([0, 0], 10);
  const spots = Array.from({ length: PINS }, (_, at) =>
    map.containerPointToLatLng([100 + (at % 28) * 38, 30 + Math.floor(at / 28) * 38]),
  );
  const element = () => Object.assign(document.createElement('div'), { textContent: '7', style: PIN_STYLE });
  if (name === 'gsq') {
    const points = { type: /** @type {const} */ ('MultiPoint'), coordinates: spots.map(({ lng, lat }) => [lng, lat]) };
    new LeafletLayer(points, { size: 24, element }).addTo(map);
  } else {
    const icon = () => L.divIcon({ html: element(), className: '', iconSize: [24, 24] });
    const group = new MarkerClusterGroup({ maxClusterRadius: 24 }).addLayers(
      spots.map((spot) => L.marker(spot, { icon: icon() })),
    );
    map.addLayer(/** @type {any} */ (group));
  }
  while (document.getElementById('map')?.textContent?.match(/7/g)?.length !== PINS) await frame();
  await pause();
  const stamps = [];
  for (const pixels of [90, -180, 180, -90]) {
    let moving = true;
    map.once('moveend', () => (moving = false)).panBy([pixels, 0], { duration: 1, easeLinearity: 1 });
    while (moving) stamps.push(await frame());
  }
  return {
    dropped: Math.round((stamps[stamps.length - 1] - stamps[0]) / FRAME_MS) - (stamps.length - 1),
    frames: stamps.length,
  };
}

Object.assign(globalThis, { measure, pan });
