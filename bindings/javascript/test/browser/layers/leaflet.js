// Leaflet's conventions.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PIXEL, point } from '../../data.js';
import { counts, inRow } from '../driver.js';

export function leaflet(visitor) {
  const { run, settled, showing, heard, click, hover } = visitor;

  test('a bound popup opens on a point, and closes when that merges', async () => {
    const [marker] = await showing(inRow(0, 100));
    await run(() => void layer.bindPopup((point) => point.feature.properties.name).bindTooltip(() => 'tip'));
    await click(marker);
    assert.equal(
      await visitor.page.$eval('.leaflet-popup-content', (popup) => popup.textContent),
      marker.feature.properties.name,
    );
    await run(() => host.jump([0, 0], 5));
    await settled();
    assert.equal(await run(() => layer.isPopupOpen()), false);
  });

  test('the canvas stays on the screen as the map is dragged', async () => {
    await showing(inRow(0));
    await run(() => void host.map.panBy([120, -40], { animate: false }));
    const [{ x, y }] = await settled();
    const corner = await visitor.page.$eval('.gsq-layer', (element) => element.getBoundingClientRect().toJSON());
    assert.deepEqual([Math.round(x), Math.round(y), corner.x, corner.y], [280, 290, 0, 0]);
  });

  test('a tooltip opens under the pointer, follows its point, and closes', async () => {
    const [marker] = await showing(inRow(0));
    const tip = () =>
      run(
        () =>
          layer.isTooltipOpen() && [
            document.querySelector('.leaflet-tooltip').textContent,
            Math.round(host.map.latLngToContainerPoint(layer.getTooltip().getLatLng()).x),
          ],
      );
    await run(() => void layer.bindTooltip(({ feature }) => feature.properties.name));
    await hover(marker);
    assert.deepEqual(await tip(), ['P0', 400]);
    await run((features) => layer.update(features) && rest(), inRow(6));
    assert.deepEqual(await tip(), ['P0', 406]);
    await hover({ x: 100, y: 100 });
    assert.equal(await tip(), false);
  });

  test("a marker's click reaches neither the map nor a shape beneath", async () => {
    await run(() => useHost({}));
    await showing(inRow(0));
    await run(() => {
      host.map.on('click', () => events.push({ type: 'map' }));
      new L.CircleMarker([0, 0], { radius: 60 }).on('click', () => events.push({ type: 'shape' })).addTo(host.map);
    });
    await click({ x: 400, y: 250 });
    await click({ x: 440, y: 250 });
    assert.deepEqual(await heard('^click|^map|shape'), ['click', 'shape', 'map']);
  });

  test("a group's methods work on the features, or say what to use", async () => {
    await showing(inRow(0, 100, 200));
    const found = await run(async () => {
      const ids = [];
      layer.setFilter(({ id }) => id < 2).eachLayer(({ feature }) => ids.push(feature.id));
      const [first] = layer.getLayers();
      const before = [ids, layer.toGeoJSON().features.length, layer.getBounds().getEast(), layer.hasLayer(first)];
      const removed = await (layer.removeLayer(first) && rest());
      return [...before, layer.hasLayer(first), removed.length, (await (layer.clearLayers() && rest())).length];
    });
    assert.deepEqual(found, [[0, 1], 2, 100 * PIXEL, true, false, 1, 0]);
    await assert.rejects(
      run(() => layer.addLayer(new L.Marker([0, 0]))),
      /use add\(marker.toGeoJSON\(\)\)/,
    );
    await assert.rejects(
      run(() => layer.setStyle({})),
      /use setOptions/,
    );
  });

  test('zoomToFit gives a map its first view', async () => {
    const markers = await run(
      async (features) => {
        await useHost({ center: undefined, zoom: undefined });
        globalThis.layer = new host.Layer(features).addTo(host.map);
        await layer.zoomToFit();
        return rest();
      },
      inRow(0, 9000),
    );
    assert.deepEqual(
      markers.map(({ x }) => Math.round(x / 4) * 4).sort((a, b) => a - b),
      [48, 752],
    );
  });

  test('a plan under CRS.Simple is clustered in its own units', async () => {
    await run(() => useHost({ crs: L.SimpleCRS ?? L.CRS.Simple }));
    const features = [
      [1000, 700],
      [1005, 700],
      [1200, 800],
    ].map((position, id) => ({ ...point(position), id }));
    const markers = await showing(features, {}, [1000, 700], -1);
    const found = markers.map(({ count, lon, lat, x, y }) => [count, lon, lat, x, y]).sort();
    assert.deepEqual(found, [
      [1, 1200, 800, 600, 150],
      [2, 1002.5, 700, 402.5, 250],
    ]);
    assert.deepEqual(counts(await click(markers.find(({ count }) => count === 2))), [1, 1]);
    assert.equal((await run(() => layer.reveal(2))).lon, 1200);
  });
}
