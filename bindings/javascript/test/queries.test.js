// The options of a query, and the queries beyond drawing a flat map.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { VectorTile } from '@mapbox/vector-tile';
import { ClusterMap, LiveMap, TileProperties, project } from 'gsq';
import { PbfReader } from 'pbf';
import { PIXEL, assertApart, close, columns, eastward, places } from './data.js';

const world = ClusterMap.build(columns);

test('a least count gives small clusters as their rows', () => {
  const map = ClusterMap.build(eastward(0, 10, 200, 210, 220));
  const found = map
    .view({ minCount: 3 })
    .clusters(10)
    .sort((a, b) => a.lon - b.lon);
  assert.deepEqual(
    found.map(({ count, belowMinCount }) => [count, belowMinCount]),
    [
      [1, true],
      [1, true],
      [3, undefined],
    ],
  );
  close(found[2].lon / PIXEL, 210);
  assert.equal(map.clusters(10).length, 2);
});

test('a scale changes sizes and the zooms of splits', () => {
  const half = ClusterMap.build(eastward(0, 30)).view({ scale: 0.5 });
  assert.deepEqual(
    half.clusters(10).map(({ size }) => size),
    [20, 20],
  );
  close(half.lifetime(half.root).splits, 9.41504);
  assert.equal(half.view({}).expansionZoom(half.root), 11);
});

test('a view refuses bad options, may skip missing values, and ends with its map', () => {
  const map = ClusterMap.build(eastward(0, 1));
  for (const options of [
    { scale: 0 },
    { scale: NaN },
    { scale: 1e9 },
    { minCount: 1.5 },
    { skipMissing: 1 },
    { size: 2 },
  ]) {
    assert.throws(() => map.view(options), JSON.stringify(options));
  }
  const view = map.view({ skipMissing: true });
  assert.throws(() => map.summarize([NaN, 2], [map.root]), { row: 0 });
  assert.deepEqual([...view.summarize([NaN, 2], [map.root]).sum], [2]);
  view.free();
  assert.equal(map.clusters(0).length, 1);
  map.free();
  assert.throws(() => view.clusters(0), /freed/);
});

test('wide markers meet later one above the other, also once saved', () => {
  const options = { size: 100, aspect: 0.3 };
  const beside = ClusterMap.build(eastward(0, 44), options);
  const above = ClusterMap.open(ClusterMap.build({ x: [0, 0], y: [0, -44 * PIXEL] }, options).save());
  close(beside.lifetime(2).splits, 11.18442);
  close(above.lifetime(2).splits, 9.44746);
  assert.deepEqual([above.aspect, world.aspect], [0.3, 1]);
});

test('an outline is the hull, also of a cluster too large for the first buffer', () => {
  const map = ClusterMap.build({ x: [0, 20, 0, 5].map((x) => x * PIXEL), y: [0, 0, 20, 5].map((y) => -y * PIXEL) });
  assert.deepEqual(
    map
      .outline(map.root)
      .map(({ row }) => row)
      .sort(),
    [0, 1, 2],
  );
  const angles = Array.from({ length: 5000 }, (_, step) => (2 * Math.PI * step) / 5000);
  const ring = ClusterMap.build({ x: [...angles.map(Math.cos), 0], y: [...angles.map(Math.sin), 0] }, { planar: true });
  assert.equal(ring.outline(ring.root).length, 5000);
});

test('a stack is spread in pages, with no two markers touching', () => {
  const map = ClusterMap.build(eastward(...Array(25).fill(0)));
  const spread = map.spread(map.root);
  assert.equal(new Set(spread.map(({ cluster }) => cluster.row)).size, 25);
  assertApart([...spread, { cluster: map.cluster(map.root), x: 0, y: 0 }]);
  assert.deepEqual(
    [0, 20, 30].map((offset) => map.spread(map.root, 10, offset).length),
    [10, 5, 0],
  );
});

test('markers of a tilted view lie where the matrix puts them, and apart', () => {
  const [x, y] = project(10, 48);
  const matrix = [20, 0, 0, 0, 0, -15, 0, -9, 0, 0, 1, 0, -20 * x, 15 * y, 0, 1 + 9 * y];
  const markers = world.onScreen({ matrix, width: 800, height: 600 });
  assert.ok(markers.length > 30);
  assertApart(markers);
  for (const { cluster, x: left } of markers)
    close(left, 400 + (400 * 20 * (cluster.x - x)) / (1 - 9 * (cluster.y - y)));
  assert.throws(() => world.onScreen({ matrix: Array(16).fill(0), width: 8, height: 6 }), { code: 'SINGULAR_MATRIX' });
  assert.throws(() => world.onScreen({ matrix: [1], width: 8, height: 6 }), /16 entries/);
});

test('the tiles that are listed are those that are not empty', () => {
  const all = Array.from({ length: 256 }, (_, index) => [4, index >> 4, index & 15]);
  const filled = all.filter((tile) => world.tile(...tile, { buffer: 64 }).length > 0);
  assert.deepEqual(world.tiles(4, { buffer: 64 }).map(String).sort(), filled.map(String).sort());
});

function featuresOf(bytes) {
  const layer = new VectorTile(new PbfReader(bytes)).layers.clusters;
  return Array.from({ length: layer.length }, (_, index) => layer.feature(index));
}

test("a vector tile has the clusters, and the caller's columns", () => {
  const column = (name) => places.map((place) => place[name]);
  const properties = new TileProperties({
    numbers: { lat: columns.y },
    sums: { people: column('population') },
    texts: { name: column('name') },
    category: { country: column('country') },
  });
  for (const map of [world, new LiveMap(columns).map, world.view({ minCount: 4, scale: 0.2 })]) {
    const features = featuresOf(map.mvt(3, 4, 2, { properties }));
    assert.deepEqual(
      features.map(({ id }) => id).sort(),
      map
        .tile(3, 4, 2)
        .map(({ cluster }) => cluster.id)
        .sort(),
    );
    for (const { id, properties } of features) {
      const rows = [...map.rows(id)].map((row) => places[row]);
      assert.equal(
        properties.sum_people,
        rows.reduce((sum, { population }) => sum + population, 0),
      );
      assert.ok(rows.some(({ country }) => country === properties.top_category));
      if (rows.length > 1) assert.equal(properties.point_count, rows.length);
      else assert.deepEqual([properties.name, properties.lat], [rows[0].name, rows[0].lat]);
    }
  }
  assert.equal(world.mvt(6, 0, 0).length, 0);
});

test('missing values are left out of a tile, and bad columns are refused', () => {
  const map = ClusterMap.build({ x: [10, 100], y: [10, 10] });
  const properties = new TileProperties({
    numbers: { n: [null, 2] },
    booleans: { b: [false, null] },
    texts: { t: ['', undefined] },
  });
  const found = featuresOf(map.mvt(0, 0, 0, { properties })).sort((a, b) => a.id - b.id);
  assert.deepEqual(
    found.map(({ properties: { n, t, b } }) => [n, t, b]),
    [
      [undefined, '', false],
      [2, undefined, undefined],
    ],
  );
  assert.throws(() => world.mvt(0, 0, 0, { properties }), /n has 2 entries for 33961 rows/);
  assert.throws(() => map.mvt(0, 0, 0, { properties: {} }), /must be a TileProperties/);
  assert.throws(() => new TileProperties({ numbers: { n: [1, 'two'] } }), /n\[1\] must be a number/);
  assert.throws(() => map.mvt(0, 0, 0, { properties: new TileProperties({ texts: { t: ['a\0b', 'c'] } }) }), /NUL/);
});
