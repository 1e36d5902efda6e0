// Markers that say more: placement, parts, fits, summaries, and any camera.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { VectorTile } from '@mapbox/vector-tile';
import { ClusterMap, LiveMap, TileProperties } from 'gsq';
import { PbfReader } from 'pbf';
import { Instance } from '../src/instance.js';
import { PIXEL, assertApart, close, columns, eastward, places } from './data.js';

const towns = { ...eastward(0, 10, 35), weight: [2, 2, 3] };
const world = ClusterMap.build(columns);

test('a cluster that is placed on a row stands on its heaviest: frozen, saved and live', () => {
  const built = ClusterMap.build(towns, { placement: 'row' });
  for (const map of [built, ClusterMap.open(built.save()), new LiveMap(towns, { placement: 'row' }).map]) {
    close(map.cluster(map.root).lon / PIXEL, 35);
    close(map.lifetime(map.root).splits, 10.19265);
    close(map.clusterOf(1, 11).lon, 0);
  }
  assert.throws(() => ClusterMap.build(towns, { placement: 'median' }), /placement must be one of mean, row/);
});

test("a marker has its summaries, and its heaviest row's label", () => {
  const map = ClusterMap.build(towns);
  const beds = { beds: [4, null, 10] };
  const given = { sums: beds, mins: beds, maxes: beds, means: beds, category: { kind: ['a', 'b', 'a'] } };
  const properties = new TileProperties({ ...given, label: { name: ['Ash', 'Birch', 'Cedar'] } });
  const [listed] = map.properties([map.root], properties);
  const tiled = new VectorTile(new PbfReader(map.mvt(0, 0, 0, { properties }))).layers.clusters.feature(0).properties;
  for (const { label, sum_beds, min_beds, max_beds, mean_beds, count_a, count_b } of [listed, tiled])
    assert.deepEqual([label, sum_beds, min_beds, max_beds, mean_beds, count_a, count_b], ['Cedar', 14, 4, 10, 7, 2, 1]);
  assert.deepEqual([map.cluster(map.root).row, ...map.heaviestRows([map.root])], [0, 2]);
});

test('categories get markers of their own, inside the outline of their cluster', () => {
  const [map, kinds] = [ClusterMap.build(eastward(0, 5, 10)), [0, 1, 0]];
  const parts = map.split(kinds, [map.root], 10);
  assert.deepEqual(
    parts.map(({ category, cluster, index }) => [category, cluster.count, index]),
    [
      [0, 2, 0],
      [1, 1, 0],
    ],
  );
  assertApart(parts.map(({ cluster, dx, dy }) => ({ cluster, x: dx, y: dy })));
  for (const part of parts) {
    const { cluster, dx, dy, category } = part;
    assert.ok(Math.max(Math.abs(dx), Math.abs(dy)) + cluster.size / 2 <= 20 + 1e-9);
    assert.deepEqual([...map.partRows(kinds, part)].sort(), category === 0 ? [0, 2] : [1]);
    assert.equal(map.pickPart(kinds, cluster.lon, cluster.lat, 10).category, category);
  }
  assert.deepEqual(
    map
      .shares(kinds, [map.root])
      .map(({ count }) => count)
      .sort(),
    [1, 2],
  );
  const properties = new TileProperties({ category: { kind: ['a', 'b', 'a'] }, split: true });
  assert.deepEqual(
    map.properties([map.root], properties).map((part) => part.top_category),
    ['a', 'b'],
  );
  assert.throws(() => map.split([0], [map.root], 10), /categories has 1 entries for 3 rows/);
  assert.throws(() => map.partRows(kinds, { ...parts[0] }), /not a copy/);
});

test('an index of the categories gives the same parts without reading them, until a commit', ({ mock }) => {
  const [live, kinds] = [new LiveMap(eastward(0, 5, 10)), [0, 1, 0]];
  const [index, copies] = [live.map.splitIndex(kinds), mock.method(Instance.prototype, 'copyIn').mock];
  const countsAndReads = (map) => {
    copies.resetCalls();
    const counts = map.split(index, [map.root], 10).map(({ cluster }) => cluster.count);
    return [counts, copies.calls.some((call) => call.arguments[1].length === kinds.length)];
  };
  assert.deepEqual(countsAndReads(live.map.view({ scale: 2 })), [[2, 1], false]);
  assert.deepEqual(countsAndReads(live.freeze()), [[2, 1], true]);
  assert.deepEqual(countsAndReads(live.hide(0).commit().map), [[1, 1], true]);
  index.free();
});

test('a fit keeps symbols in proportion and within its size, at each zoom', () => {
  const weight = places.map(({ population }) => population || 1);
  const map = ClusterMap.build({ ...columns, weight }, { size: { law: 'sqrt', scale: 2 } });
  assert.deepEqual(
    [map.defaultFit(), map.sizeShowsWeight, world.defaultFit(), world.sizeShowsWeight],
    [80, true, null, false],
  );
  const fitted = map.view({ fit: 80 });
  for (const zoom of [0, 4, 8]) {
    const [markers, pinned] = [fitted.clusters(zoom), map.view({ fit: 80, fitZoom: zoom })];
    const largest = markers.reduce((most, { size }) => Math.max(most, size), 0);
    assert.ok(markers.length > 20 && largest <= 80 && largest > 50, `${markers.length}, ${largest}`);
    for (const { size, weight } of markers.slice(0, 50)) close(size / Math.sqrt(weight) / pinned.scale, 2);
    assert.deepEqual(pinned.cluster(markers[0].id), markers[0]);
  }
  assert.throws(() => fitted.cluster(0), /give view a fitZoom/);
  assert.throws(() => map.view({ fit: 80, scale: 2 }), /not both/);
});

test("a fit follows a live map's commits", () => {
  const live = new LiveMap({ x: [0, 90], y: [0, 0], weight: [1, 4] }, { size: { law: 'sqrt' } });
  const fitted = live.map.view({ fit: 80 });
  const sizes = () =>
    fitted
      .clusters(8)
      .map(({ size }) => Math.round(size))
      .sort();
  assert.deepEqual(sizes(), [40, 80]);
  live.set(1, 90, 0, 16).commit();
  assert.deepEqual(sizes(), [20, 80]);
});

test('on a globe every row of the near side has one marker, and none overlap', () => {
  // From 3 radii above longitude 0, latitude 0. The horizon is where z is 1/3.
  const matrix = [2.5, 0, 0, 0, 0, 2.5, 0, 0, 0, 0, -1, -1, 0, 0, 0, 3];
  const markers = world.onScreen({ matrix, width: 800, height: 800, globe: true });
  assertApart(markers);
  const rows = markers.flatMap(({ cluster }) => [...world.rows(cluster.id)]);
  const held = new Set(rows);
  const cos = (degrees) => Math.cos((degrees * Math.PI) / 180);
  assert.equal(held.size, rows.length);
  assert.ok(places.every(({ lon, lat }, row) => cos(lon) * cos(lat) < 0.34 || held.has(row)));
  assert.equal(world.pickOnScreen(markers, markers[7].x, markers[7].y), markers[7]);
  assert.equal(world.pickOnScreen(markers, -500, 0), null);
});

test('a screen repeats the world, lifts markers by heights, and anchors them', () => {
  const map = ClusterMap.build({ x: [0], y: [0] });
  // Three worlds across, and a height of 1 lifts by half of the screen.
  const camera = { matrix: [2 / 3, 0, 0, 0, 0, -2, 0, 0, 0, 1, 1, 0, -1 / 3, 1, 0, 1], width: 1500, height: 500 };
  const pixels = (more) =>
    map
      .onScreen({ ...camera, ...more })
      .map(({ x, y }) => [x, y].map(Math.round))
      .sort(([a], [b]) => a - b);
  assert.deepEqual(pixels({ repeating: true }), [
    [250, 250],
    [750, 250],
    [1250, 250],
  ]);
  assert.deepEqual(pixels({ anchor: [0, -0.5], offset: [3, 0] }), [[753, 230]]);
  assert.deepEqual(pixels({ grids: [{ heights: [1, 1, 1, 1], columns: 2, box: [0, 0, 1, 1], scale: 0.2 }] }), [
    [750, 200],
  ]);
  assert.throws(() => pixels({ grids: [{ heights: [1, 1, 1], columns: 2 }] }), /do not make rows of 2/);
});

test('a filter gives the map of a fresh build, and expand what a click shows', () => {
  const keep = places.map(({ country }) => country !== 'US');
  assert.deepEqual(world.filter(keep).save(), ClusterMap.build({ ...columns, keep }).save());
  const { id } = world.clusterOf(0, 3);
  assert.deepEqual(world.expand(id), world.descendants(id, world.expansionZoom(id)));
});
