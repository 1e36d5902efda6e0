import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { ClusterMap, Engine, LiveMap, TileProperties } from 'gsq';
import { handleOf, instanceFor } from '../src/handle.js';
import { columns, eastward } from './data.js';

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');

test('small maps that are dropped make room for the next', async () => {
  const points = { x: columns.x.slice(0, 2000), y: columns.y.slice(0, 2000) };
  const saved = ClusterMap.build(points).save();
  const sizes = [];
  for (let round = 0; round < 12; round++) {
    for (let map = 0; map < 3; map++) {
      ClusterMap.build(points);
      ClusterMap.open(saved);
      new Engine().insertMany(points);
      assert.throws(() => ClusterMap.open(saved.subarray(1)));
    }
    collect();
    await setTimeout(10);
    sizes.push(instanceFor(0).buffer.byteLength);
  }
  assert.ok(sizes[11] >= sizes[3] && sizes[11] <= sizes[3] + 2 * saved.length, String(sizes));
});

test('a loop that never yields or frees stays in bounded memory', () => {
  const saved = ClusterMap.build(columns).save();
  const padded = Buffer.concat([saved], 9 << 20);
  for (const bytes of [saved, padded]) {
    const before = process.memoryUsage.rss();
    for (let opened = 0; opened < 1e9; opened += bytes.length) {
      ClusterMap.open(bytes);
      assert.ok(process.memoryUsage.rss() - before < 5e8);
    }
  }
});

test('a thousand maps live at once, while their memory grows under them', () => {
  const maps = Array.from({ length: 1000 }, (_, index) =>
    ClusterMap.build({ ...eastward(0, 1), weight: [1, index + 1] }),
  );
  ClusterMap.build({ x: columns.x.slice(0, 30_000), y: columns.y.slice(0, 30_000) });
  maps.forEach((map, index) => assert.equal(map.clusters(0)[0].weight, index + 2));
});

test('what has been freed throws, and may be freed again', () => {
  const [map, engine] = [ClusterMap.build(eastward(0)), new Engine()];
  for (const freed of [map, engine, map, engine]) freed.free();
  assert.throws(() => map.clusters(0), /freed/);
  assert.throws(() => engine.insert(0, 0), /freed/);
});

test('a large map holds little more than its saved bytes', () => {
  const map = ClusterMap.build({
    x: [...columns.x, ...columns.y, ...columns.x],
    y: [...columns.y, ...columns.y, ...columns.y.toReversed()],
  });
  const held = handleOf(map).use((wasm) => wasm.buffer.byteLength);
  assert.ok(held < map.save().length + (1 << 20), String(held));
});

test('freezing a live map that grew large, and new properties for each tile, do not pile up', () => {
  const thrice = (column, shift) =>
    Float64Array.from([0, 1, 2].flatMap((copy) => [...column].map((at) => at + copy * shift)));
  const rows = { x: thrice(columns.x, 0.01), y: thrice(columns.y, 0) };
  const live = new LiveMap().setMany(null, rows).commit();
  const held = () => handleOf(live).use((wasm) => wasm.buffer.byteLength);
  const growth = (rounds, work) => {
    const sizes = Array.from({ length: rounds }, () => work() && held());
    return sizes.at(-1) - sizes[rounds / 2];
  };
  assert.equal(
    growth(8, () => live.freeze()),
    0,
  );
  const sums = { a: rows.x, b: rows.y, c: rows.x, d: rows.y };
  assert.equal(
    growth(40, () => live.map.mvt(8, 130, 85, { properties: new TileProperties({ sums }) })),
    0,
  );
});
