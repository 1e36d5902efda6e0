import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { ClusterMap, Engine, LiveMap } from 'gsq';
import { structs } from '../scripts/header.js';
import { columns, places, repositoryFile } from './data.js';

const pinned = Object.fromEntries(
  repositoryFile('tests/pinned.txt')
    .trim()
    .split('\n')
    .map((line) => line.split(' ')),
);
const points = { ...columns, weight: places.map((place) => Math.max(place.population, 1)) };
const options = { size: { law: 'log', scale: 8 } };

function fnv1a(bytes) {
  let hash = 0xcbf29ce484222325n;
  for (const byte of bytes) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(16).padStart(16, '0');
}

test('the events have the hash of the native builds', () => {
  const engine = new Engine(options);
  engine.insertMany(points);
  const bytes = Buffer.alloc(64 * (places.length - 1));
  let at = 0;
  for (let event; (event = engine.nextEvent());) {
    const { id, x, y, weight, size } = event.merged;
    at = bytes.writeDoubleLE(event.time, at);
    for (const whole of [event.a, event.b, id]) at = bytes.writeBigUInt64LE(BigInt(whole), at);
    for (const real of [x, y, weight, size]) at = bytes.writeDoubleLE(real, at);
  }
  assert.equal(fnv1a(bytes), pinned.events);
});

test('the saved map has the hash of the native builds', () => {
  assert.equal(fnv1a(ClusterMap.build(points, options).save()), pinned.map);
});

test("a live map's changes have the hash of the native builds", () => {
  const { x, y, weight } = points;
  const live = new LiveMap({ x: x.slice(0, 2000), y: y.slice(0, 2000), weight: weight.slice(0, 2000) }, options);
  let sum = 0n;
  for (let step = 0; step < 300; step++) {
    live.set((7 * step) % 2000, x[2000 + step], y[2000 + step], weight[2000 + step]);
    if (step % 3 === 0) live.hide((11 * step) % 2000);
    for (const { kind, cluster } of live.commit().changes()) {
      const words = BigUint64Array.from(
        [{ went: 1, came: 2, retimed: 3 }[kind], cluster.row, cluster.count, 0, 0, 0],
        BigInt,
      );
      new Float64Array(words.buffer).set([cluster.x, cluster.y, cluster.weight], 3);
      sum += BigInt(`0x${fnv1a(new Uint8Array(words.buffer))}`);
    }
  }
  assert.equal(BigInt.asUintN(64, sum), BigInt(`0x${pinned.live}`));
});

test('a C compiler lays out every struct as the binding does', () => {
  const checks = [...structs].flatMap(([name, { size, offsets }]) => [
    `sizeof(${name}) == ${size}`,
    ...Object.entries(offsets).map(([field, offset]) => `offsetof(${name}, ${field}) == ${offset}`),
  ]);
  assert.equal(structs.size, repositoryFile('include/gsq.h').match(/^typedef struct \w+ \{/gm).length);
  const input =
    repositoryFile('include/gsq.h') + checks.map((check) => `_Static_assert(${check}, "${check}");\n`).join('');
  // 32-bit x86 with aligned doubles has the layout of wasm32.
  const compiler = process.arch === 'x64' ? ['cc', '-m32', '-malign-double'] : ['clang', '--target=wasm32'];
  const flags = [...compiler.slice(1), '-ffreestanding', '-fsyntax-only', '-xc', '-'];
  const { status, stderr, error } = spawnSync(compiler[0], flags, { input, encoding: 'utf8' });
  assert.equal(status, 0, error ?? stderr);
});
