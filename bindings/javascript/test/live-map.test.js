import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ref } from '@vue/reactivity';
import { ClusterMap, LiveMap, Tracker } from 'gsq';
import { PIXEL, close, columns, eastward, seeded } from './data.js';

/** All but the ids, which differ between a live map and a frozen one. */
const picture = (map, zoom) =>
  map
    .clusters(zoom)
    .map((cluster) => ({ ...cluster, id: undefined }))
    .sort((a, b) => a.row - b.row);

test('a removal shows at the commit, in the map and in its views', () => {
  const live = new LiveMap(eastward(0, ...Array(9).fill(38), 60));
  const { map } = live;
  const half = map.view({ scale: 0.5 });
  live.remove([1, 2, 3, 4, 5, 6, 7, 8, 9]);
  assert.equal(map.keptCount, 11);
  live.commit();
  assert.deepEqual([map.keptCount, half.keptCount, map.rowCount], [2, 2, 11]);
  assert.ok(map.root >= LiveMap.FIRST_MERGE);
  close(map.cluster(map.root).lon / PIXEL, 30);
  close(map.lifetime(map.root).splits, 9.41504);
  close(half.lifetime(half.root).splits, 8.41504);
});

test('after each commit the clusters are those of a fresh build', () => {
  const [random, count, options] = [seeded(12), 3000, { shape: 'circle', size: { law: 'log', base: 20, scale: 8 } }];
  const rows = { x: columns.x.slice(0, count), y: columns.y.slice(0, count), weight: Array(count).fill(1) };
  let keep = rows.weight.map(() => random() < 0.9);
  const live = new LiveMap({ ...rows, keep }, options);
  assert.deepEqual(live.changes(), []);
  for (let round = 0; round < 12; round++) {
    const [a, b, c, d] = [0, 1, 2, 3].map((part) => 4 * Math.floor((random() * count) / 4) + part);
    for (const row of [a, b]) [rows.x[row], rows.weight[row]] = [random() * 360 - 180, 1 + random()];
    const pick = (column) => [column[b]];
    live
      .set(a, rows.x[a], rows.y[a], rows.weight[a])
      .setMany([b], { x: pick(rows.x), y: pick(rows.y), weight: pick(rows.weight) });
    [keep[c], keep[d]] = [false, true];
    live.hide(c).show(Uint32Array.of(d));
    if (round % 4 === 3) live.filter((keep = keep.map(() => random() < 0.7)));
    const fresh = ClusterMap.build({ ...rows, keep }, options);
    for (const zoom of [0, 2.5, 6]) assert.deepEqual(picture(live.commit().map, zoom), picture(fresh, zoom));
    assert.deepEqual(live.freeze().save(), fresh.save());
  }
  assert.equal(live.filter(null).commit().map.keptCount, count);
});

test("a caller's sums can be kept from the changes alone", () => {
  const live = new LiveMap();
  const counts = new Map();
  for (let row = 0; row < 60; row++) {
    live.set(7 * (row % 40), columns.x[row], columns.y[row]).commit();
    for (const { kind, cluster, children, minZoom, maxZoom } of live.changes()) {
      assert.ok(!Number.isNaN(minZoom) && !Number.isNaN(maxZoom));
      if (kind === 'went') counts.delete(cluster.id);
      if (kind === 'came') counts.set(cluster.id, children ? counts.get(children[0]) + counts.get(children[1]) : 1);
    }
    assert.equal(counts.get(live.map.root), Math.min(row + 1, 40));
  }
  assert.deepEqual([counts.size, live.rowCount], [79, 274]);
});

test('transitions pair markers by their leading row', () => {
  const live = new LiveMap(eastward(0, 100, 5000));
  live.set(1, 10 * PIXEL, 0).commit();
  const counts = (found) => found.map(({ before, after }) => [before?.count, after?.count]);
  assert.deepEqual(counts(live.transitions(10)), [
    [1, 2],
    [1, undefined],
  ]);
  assert.deepEqual(live.transitions(10, [50, 0, 60, 10]), []);
});

test('a bad edit is named, and changes nothing', () => {
  const live = new LiveMap(eastward(0, 100));
  assert.throws(() => live.setMany([0, 5], { x: [1, NaN], y: [0, 0] }), { code: 'NOT_FINITE', row: 1 });
  assert.throws(() => live.remove([0, 9]), { code: 'UNKNOWN_ID', row: 1 });
  assert.throws(() => live.set(2 ** 30, 0, 0), { code: 'TOO_MANY' });
  assert.throws(() => live.set(0.5, 0, 0), RangeError);
  assert.throws(() => live.set(0, null, 0), TypeError);
  assert.throws(() => live.filter([1]), /1 entries for 2 rows/);
  assert.throws(() => new LiveMap({ x: [0, 0], y: [0, 91] }), { row: 1 });
  assert.deepEqual([live.commit().changes(), live.rowCount], [[], 2]);
});

test('what needs merges in order says to freeze first', () => {
  const { map } = new LiveMap(eastward(0, 100));
  for (const call of [
    () => map.merges(),
    () => map.save(),
    () => map.summarize([1, 2]),
    () => map.countCategories([0, 0], 1),
  ]) {
    assert.throws(call, { code: 'NOT_FROZEN' });
  }
  assert.deepEqual([...map.summarize([1, 2], [map.root]).sum], [3]);
});

test('a frozen copy outlasts its live map, large or small, and both work behind a Proxy', () => {
  for (const rows of [eastward(0, 100), columns]) {
    const live = ref(new LiveMap(rows)).value;
    const frozen = live.remove(0).commit().freeze();
    assert.equal(live.map.keptCount, rows.x.length - 1);
    live.free();
    assert.throws(() => live.map.clusters(0), /freed/);
    assert.equal(frozen.cluster(frozen.root).count, rows.x.length - 1);
  }
});

test('a steady map holds still where the exact one jumps, and settles into that', () => {
  const [random, count] = [seeded(3), 5000];
  const rows = { x: columns.x.slice(0, count), y: columns.y.slice(0, count) };
  const shaken = { x: rows.x.map((x) => x + (random() - 0.5) * 1e-2), y: rows.y };
  const members = ({ map }) => new Set(map.clusters(5).map(({ id }) => String(map.rows(id).sort())));
  const [exact, steady] = [0, 0.5].map((slack) => new LiveMap(rows, { slack }));
  const before = members(exact);
  assert.deepEqual(members(steady), before);
  const regrouped = (live) =>
    [...members(live.setMany(null, shaken).commit())].filter((rows) => !before.has(rows)).length;
  const [jumps, steadyJumps] = [regrouped(exact), regrouped(steady)];
  assert.ok(jumps > 10 && steadyJumps < jumps / 5, `${steadyJumps} of ${jumps}`);
  assert.deepEqual(picture(steady.settle().map, 5), picture(exact.map, 5));
  assert.throws(() => new LiveMap(rows, { slack: -1 }), { name: 'GsqError' });
});

test('an old id names the same cluster or none, and merges have a dense index', () => {
  const live = new LiveMap(eastward(0, 10, 5000, 5010));
  const [gone, kept] = [0, 2].map((row) => live.map.clusterOf(row, 10));
  for (let step = 1; step < 20; step++) live.set(0, -step * PIXEL, 0).commit();
  assert.throws(() => live.map.rows(gone.id), { code: 'UNKNOWN_ID' });
  assert.throws(() => live.mergeIndex(gone.id), { code: 'UNKNOWN_ID' });
  assert.deepEqual(live.map.cluster(kept.id), kept);
  const indices = [live.map.root, ...live.map.children(live.map.root)].map((id) => live.mergeIndex(id));
  assert.ok(new Set(indices).size === 3 && Math.max(...indices) < 4, String(indices));
});

test('a tracker keeps keys across commits, and tells what merged into what', () => {
  const [live, tracker] = [new LiveMap(eastward(0, 5, 200)), new Tracker()];
  const [pair, lone] = tracker.advance(live.map, 10).sort((a, b) => b.after.count - a.after.count);
  for (const pixel of [150, 100, 10]) live.set(2, pixel * PIXEL, 0).commit();
  const sprites = tracker.advanceTo(live.map, [live.map.root]);
  assert.deepEqual(
    sprites.map(({ key, relatedKey, before, after }) => [key, relatedKey, before.count, after?.count]),
    [
      [pair.key, null, 2, 3],
      [lone.key, pair.key, 1, undefined],
    ],
  );
  assert.deepEqual(tracker.sprites(), sprites);
  assert.throws(() => tracker.advance(new LiveMap().map, 10), /made for this map/);
});

test('the stale tiles are those that a move left and entered', () => {
  const live = new LiveMap({ x: [-100, 100], y: [30, -30] });
  assert.deepEqual(live.set(0, 40, 30).commit().staleTiles(2), [
    [2, 0, 1],
    [2, 2, 1],
  ]);
});

test('a row that is set without a weight keeps its own', () => {
  const live = new LiveMap().set(0, 0, 0, 5).set(1, 90, 0, 7).commit();
  live
    .set(0, 10, 0)
    .setMany([1, 2], { x: [100, -100], y: [0, 0] })
    .commit();
  assert.deepEqual(
    live.map
      .clusters(10)
      .map(({ weight }) => weight)
      .sort(),
    [1, 5, 7],
  );
});
