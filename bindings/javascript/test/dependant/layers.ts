// Only compiled: the layers' types fit those of their hosts.
import { ClusterLayer as LeafletLayer, drawMarker } from 'gsq/leaflet';
import { ClusterLayer as MapLibreLayer } from 'gsq/maplibre';
import * as L from 'leaflet';
import { Popup, type Map } from 'maplibre-gl';

export function onMapLibre(map: Map): void {
  const layer = new MapLibreLayer('shops.geojson', { sums: ['staff'] }).addTo(map).remove([1, 'two']);
  layer.on('click', ({ lngLat, feature }) =>
    new Popup().setLngLat(lngLat).setText(feature.properties?.name).addTo(map),
  );
  map.addLayer(layer.remove());
  // @ts-expect-error: there is no such event.
  layer.on('clack', () => {});
}

export function onLeaflet(map: L.Map): void {
  const layer = new LeafletLayer([], { attribution: 'Us', draw: drawMarker })
    .setFilter(null)
    .bindPopup('Hello')
    .addTo(map);
  layer.on('clusterclick', ({ marker, latlng }) => map.setView(latlng, marker.count));
  L.control.layers({}, { shops: layer.remove(1).remove() });
}
