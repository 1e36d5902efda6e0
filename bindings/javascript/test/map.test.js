import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ClusterMap, Engine, NO_CLUSTER, project, unproject } from 'gsq';
import { PIXEL, close, columns, eastward, places } from './data.js';

const counts = (clusters) => clusters.map((cluster) => cluster.count).sort((a, b) => a - b);
const world = ClusterMap.build(columns);

test('clusters change between whole zooms', () => {
  const map = ClusterMap.build({ ...eastward(0, 30), weight: Uint8Array.of(1, 9) });
  assert.deepEqual([counts(map.clusters(10.41)), counts(map.clusters(10.42))], [[2], [1, 1]]);
  const { lon, x, ...rest } = map.cluster(map.root);
  close(lon / PIXEL, 27);
  close(x, 0.5 + 27 / 2 ** 19, 1e-15);
  assert.deepEqual(rest, { id: 2, lat: 0, y: 0.5, weight: 10, size: 40, count: 2, row: 1, neverSplits: false });
  close(map.lifetime(2).splits, 10.41504);
  assert.deepEqual(map.lifetime(0), { appears: map.lifetime(2).splits, splits: null, shown: true });
  assert.deepEqual([map.expansionZoom(2), map.expansionZoom(0)], [11, null]);
  assert.deepEqual([map.children(2), map.children(0), map.parent(0), map.parent(2)], [[1, 0], null, 2, null]);
  assert.deepEqual([map.clusterOf(0, 3).id, map.clusterOf(0, 12).id], [2, 0]);
  assert.deepEqual(counts(map.descendants(2, 11)), [1, 1]);
  assert.deepEqual([map.pick(0, 0, 12).id, map.pick(1, 0, 12), map.pick(1, 0, 12, 1e5).id], [0, null, 1]);
});

test('every option reaches the library', () => {
  const splits = (options, weight) => ClusterMap.build({ ...eastward(0, 60), weight }, options).lifetime(2).splits;
  const steps = [
    [0, 40],
    [100, 60],
    [750, 80],
  ];
  close(splits({ size: { law: 'steps', steps } }, [750, 750]), 10.41504);
  close(splits({ size: 120 }), 11);
  close(splits({ size: 120, tileSize: 256 }), 12);
  close(splits({ size: { law: 'sqrt', scale: 10, base: 10, padding: 20 } }, [9, 9]), 10);
  close(splits({ size: { law: 'linear', min: 30, max: 90 } }, [1, 500]), 10);
  close(splits({ maxZoom: 0 }), 0);
  for (const engine of ['box-tree', 'range-tree', 'adaptive']) close(splits({ size: 60, engine, wrap: false }), 10);
  assert.throws(() => splits({ engine: 'range-tree', shape: 'circle' }), { code: 'UNSUPPORTED' });

  const map = ClusterMap.build(
    { x: [0, 3], y: [0, 4] },
    { planar: true, shape: 'circle', size: { scale: 1, padding: 1 } },
  );
  assert.equal(map.merges().time[0], 2.5);
  const facts = { rowCount: 2, keptCount: 2, idCount: 3, root: 2, tileSize: 512, maxZoom: Infinity, padding: 1 };
  assert.deepEqual({ ...map, padding: map.padding }, { ...facts, shape: 'circle', planar: true, wrap: false });
});

test('the world wraps unless that is turned off', () => {
  const pair = { x: [179.9, -179.7], y: [0, 1e-3] };
  const map = ClusterMap.build(pair);
  close(map.clusters(6, [170, -10, -170, 10])[0].lon, -179.9);
  assert.deepEqual(map.bounds(2), [179.9, 0, -179.7, 1e-3]);
  assert.equal(ClusterMap.build(pair, { wrap: false }).clusters(6).length, 2);
  assert.deepEqual(
    [project(90, 0), unproject(0.75, 0.5)],
    [
      [0.75, 0.5],
      [90, 0],
    ],
  );
});

test('rows on one spot never split, and come in pages', () => {
  const map = ClusterMap.build(eastward(...Array(25).fill(0)));
  assert.ok(map.clusters(100)[0].neverSplits);
  const pages = [0, 10, 20, 30].map((offset) => [...map.rows(map.root, 10, offset)]);
  assert.deepEqual(
    pages.map((page) => page.length),
    [10, 10, 5, 0],
  );
  assert.deepEqual(pages.flat(), [...map.rows(map.root)]);
  assert.equal(new Set(pages.flat()).size, 25);
});

test('a mask leaves rows out, and columns are summed up by cluster', () => {
  const points = eastward(0, 8, 100, 108);
  const map = ClusterMap.build(points);
  assert.deepEqual([...map.countCategories([0, 1, 0, 2], 3, [map.root, 1])], [2, 1, 1, 0, 1, 0]);
  assert.deepEqual([...map.countCategories([0, 1, 0, 2], 3).slice(-3)], [2, 1, 1]);
  const { sum, min, max } = map.summarize(Int8Array.of(1, -2, 3, 4));
  assert.deepEqual([sum[map.root], min[map.root], max[map.root]], [6, -2, 4]);
  assert.deepEqual([...map.summarize([1, 2, 3, 4], [3, map.root]).sum], [4, 10]);
  assert.equal(map.summarize([1, 2, 3, 4], []).sum.length, 0);
  for (const keep of [Uint8Array.of(1, 0, 1, 0), [true, false, 256, 0]]) {
    const filtered = ClusterMap.build({ ...points, keep });
    assert.deepEqual([...filtered.clustersOfRows(8)], [4, NO_CLUSTER, 4, NO_CLUSTER]);
    assert.throws(() => filtered.cluster(1), { code: 'LEFT_OUT' });
  }
});

test('long results are whole', () => {
  const clusters = world.clusters(8.5);
  assert.ok(clusters.length > 10_000);
  assert.equal(
    counts(clusters).reduce((a, b) => a + b),
    places.length,
  );
  assert.deepEqual(new Set(world.clustersOfRows(8.5)), new Set(clusters.map(({ id }) => id)));
  const { a, b, time, x, y, weight, count } = world.merges();
  assert.equal(a.length, places.length - 1);
  for (let merge = 0; merge < a.length; merge += 97) {
    const made = world.cluster(places.length + merge);
    assert.deepEqual([a[merge], b[merge]], world.children(made.id));
    assert.deepEqual([x[merge], y[merge], weight[merge], count[merge]], [made.x, made.y, made.weight, made.count]);
  }
  assert.deepEqual(time, time.toSorted());
});

test('one tile owns each cluster', () => {
  const tiles = [
    [0, 0],
    [0, 1],
    [1, 0],
    [1, 1],
  ].map(([x, y]) => world.tile(1, x, y, { extent: 256, buffer: 16 }));
  const owned = tiles.flat().filter((entry) => entry.owned);
  assert.deepEqual(counts(owned.map((entry) => entry.cluster)), counts(world.clusters(1)));
  assert.ok(tiles.flat().length > owned.length);
  const { cluster, x, y } = tiles[2].find((entry) => entry.owned);
  assert.deepEqual([x, y], [(cluster.x * 2 - 1) * 256, cluster.y * 512]);
});

test('a saved map opens from any view of its bytes', () => {
  const saved = world.save();
  const shifted = Buffer.concat([Buffer.alloc(3), saved]).subarray(3);
  for (const bytes of [saved.buffer, shifted]) assert.deepEqual(ClusterMap.open(bytes).clusters(3), world.clusters(3));
  assert.throws(() => ClusterMap.open(saved.subarray(0, 9999)), { code: 'TRUNCATED' });
  assert.throws(() => ClusterMap.open(Buffer.from('lon,lat\n'.repeat(99))), { code: 'NOT_A_MAP' });
  saved[9999] ^= 1;
  assert.throws(() => ClusterMap.open(saved), { code: 'DAMAGED' });
});

test('no rows give no clusters', () => {
  const map = ClusterMap.build({ x: [], y: [] });
  assert.deepEqual([map.root, map.clusters(0), map.merges().a.length, map.clustersOfRows(0).length], [null, [], 0, 0]);
});

test('a bad row is named', () => {
  for (const bad of [NaN, Infinity, null, undefined, '1']) {
    const refusal = { name: 'GsqError', code: 'NOT_FINITE', row: 1, message: /^row 1: \w/ };
    assert.throws(() => ClusterMap.build({ x: [0, bad], y: [0, 0] }), refusal);
  }
  assert.throws(() => ClusterMap.build({ x: [0, 0, 0], y: [86, 90, 120] }), { code: 'LATITUDE_OUT_OF_RANGE', row: 2 });
  assert.throws(() => ClusterMap.build({ x: [0], y: [0], weight: [0] }), { code: 'WEIGHT_OUT_OF_RANGE', row: 0 });
  assert.throws(() => ClusterMap.build(eastward(0, 1)).countCategories([0, 2], 2), { code: 'OUT_OF_RANGE', row: 1 });
});

test('arguments that WebAssembly would round or zero are refused', () => {
  const build = (options) => () => ClusterMap.build(eastward(0), options);
  for (const [call, message] of [
    [() => ClusterMap.build({ x: [0, 1], y: [0] }), /y has 1 entries for 2 rows/],
    [() => ClusterMap.build({ lon: [0], lat: [0] }), /x must be an array/],
    [() => ClusterMap.build({ x: [0], y: [0], weights: [1] }), /unknown column: weights/],
    [() => ClusterMap.build({ x: [0], y: [0], keep: [] }), /keep has 0 entries/],
    [() => ClusterMap.open('map.gsq'), /ArrayBuffer/],
    [build({ radius: 40 }), /unknown option: radius/],
    [build({ shape: 'toString' }), /shape must be one of square, circle/],
    [build({ size: 0 }), /size must be above 0/],
    [build({ size: null }), /size must be a number/],
    [build({ wrap: 'false' }), /wrap must be true or false/],
    [build({ size: { law: 'steps', steps: [40] } }), /step's weight must be a number/],
    [() => world.clusters(null), /zoom must be a number/],
    [() => world.clusters([0, 0, 1, 1], 3), /zoom must be a number/],
    [() => world.clusters(3, [0, 0, 1]), /box must be/],
    [() => world.cluster(1.5), /id must be a whole number/],
    [() => world.cluster(2 ** 32), /id must be a whole number/],
    [() => world.rows(0, -1), /limit must be a whole number/],
    [() => world.tile(1, -1, 0), /x must be a whole number/],
    [() => world.summarize(columns.x, [-1]), /ids\[0\] must be a whole number/],
  ]) {
    assert.throws(call, { message });
  }
  assert.throws(() => world.cluster(world.idCount), { code: 'UNKNOWN_ID', row: undefined });
  assert.throws(() => world.countCategories(new Uint8Array(places.length), 1e6), { code: 'OUT_OF_MEMORY' });
  assert.equal(world.clusters(-5).length, 1);
});

test('an engine runs the clock step by step', () => {
  const engine = new Engine();
  assert.deepEqual([engine.insert(0, 0), engine.insertMany({ x: [4, 10], y: [1, 10], weight: [3, 1] })], [0, 1]);
  assert.deepEqual([engine.nextEvent(1), engine.now, engine.count], [null, 1, 3]);
  assert.deepEqual(engine.peek(), { time: 2, a: engine.get(1), b: engine.get(0) });
  const merged = { id: 3, x: 3, y: 0.75, weight: 4, size: 4 };
  assert.deepEqual(engine.nextEvent(), { time: 2, a: 1, b: 0, merged });
  assert.deepEqual([engine.query(0, 0), engine.query(20, 20), engine.query(20, 20, 19).length], [[merged], [], 1]);
  assert.throws(() => engine.insertMany({ x: [0, NaN], y: [0, 0] }), { row: 1 });
  engine.remove(2);
  assert.throws(() => engine.remove(2), { code: 'UNKNOWN_ID' });
  assert.deepEqual([engine.glyphs(), engine.nextEvent()], [[merged], null]);
  engine.clear();
  assert.deepEqual([engine.now, engine.count], [0, 0]);

  const ring = new Engine({ wrapWidth: 10, size: 1 });
  ring.insertMany({ x: [1, 9], y: [0, 0] });
  assert.equal(ring.nextEvent().time, 2);
});
