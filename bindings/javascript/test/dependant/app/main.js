// A user's app. It clusters two points on the page, in a worker and in a layer.
import { ClusterMap } from 'gsq';
import { ClusterLayer } from 'gsq/leaflet';
import * as forMapLibre from 'gsq/maplibre';
import L from 'leaflet';

const points = {
  type: 'MultiPoint',
  coordinates: [
    [0, 0],
    [1, 0],
  ],
};
const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
worker.postMessage(points);
const layer = new ClusterLayer(points).addTo(L.map('map').setView([0, 0], 3));

globalThis.results = Promise.all([
  ClusterMap.build({ x: [0, 1], y: [0, 0] }).clusters(0)[0].count,
  new Promise((resolve) => (worker.onmessage = ({ data }) => resolve(data))),
  new Promise((resolve) => layer.on('idle', () => resolve(layer.getMarkers()[0].count))),
  new forMapLibre.ClusterLayer(points).type,
]);
