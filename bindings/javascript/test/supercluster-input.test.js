// What people pass to supercluster and keep it in, beyond what its types allow.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { computed, ref } from '@vue/reactivity';
import { ClusterMap, Engine } from 'gsq';
import Ours from 'gsq/supercluster';
import Theirs from 'supercluster';
import { eastward, point } from './data.js';

const WORLD = [-180, -90, 180, 90];
const counts = (features) => features.map(({ properties }) => properties.point_count ?? 1).sort((a, b) => a - b);
const three = [point([10, 50]), point([10.01, 50]), point([-70, -33])];

test('options are read as supercluster reads them', () => {
  const features = [...three, point([10, 50])];
  const choices = {
    radius: [0, '0', null, '40', ' 60 ', 0.5, true],
    extent: ['256', 4096],
    maxZoom: [null, '5', 0, 99, Infinity, false],
    minZoom: [null, '4', 99],
    minPoints: [null, 0, 1, -5, '2', 1.5, 2.5, 3, '4', 5, Infinity],
    nodeSize: ['16', null],
    generateId: [1, null],
    reduce: [null, false, undefined],
    map: [null],
    unheardOf: [1],
  };
  const all = Object.entries(choices).flatMap(([name, values]) => values.map((value) => ({ [name]: value })));
  for (const options of [...all, null, undefined]) {
    const both = [new Ours(options).load(features), new Theirs(options).load(features)];
    for (const zoom of [0, 1, 3, '3', null, -2, 16, 17, 31, Infinity]) {
      const found = both.map((one) => counts(one.getClusters(WORLD, zoom)));
      assert.deepEqual(...found, JSON.stringify({ options, zoom }));
    }
  }
  assert.deepEqual(
    counts(new Ours({ radius: 0 }).load([...three.slice(0, 2), three[0]]).getClusters(WORLD, 0)),
    [1, 2],
  );
});

test('boxes are read as supercluster reads them', () => {
  const both = [new Ours().load(three), new Theirs().load(three)];
  const sides = [NaN, undefined, null, -Infinity, Infinity, -400, -100, 40, 400];
  const boxes = sides.flatMap((a) =>
    sides.flatMap((b) => [
      [a, -90, b, 90],
      [-180, a, 180, b],
    ]),
  );
  for (const box of [...boxes, [], [0, 0, 20], [0, 0, 20, 60, 5, 5], Float64Array.of(0, 0, 20, 60)]) {
    assert.deepEqual(...both.map((one) => counts(one.getClusters(box, 3))), String(box));
  }
  assert.deepEqual(both[0].getClusters('-10,30,40,60'.split(','), 3), both[0].getClusters([-10, 30, 40, 60], 3));
  assert.throws(() => both[0].getClusters(null, 3), /a box must be/);
  for (const zoom of [NaN, undefined, 'near'])
    assert.throws(() => both[0].getClusters(WORLD, zoom), /zoom must be a number/);
});

test('pages and tiles are read as supercluster reads them', () => {
  const stack = Array(25).fill(three[0]);
  const both = [new Ours().load(stack), new Theirs().load(stack)];
  const leaves = (one, ...page) => one.getLeaves(one.getClusters(WORLD, 0)[0].id, ...page).length;
  for (const limit of [undefined, null, 0, NaN, -1, 2.5, 7, Infinity]) {
    for (const offset of [undefined, null, NaN, -3, 20.5, '20', Infinity]) {
      assert.equal(...both.map((one) => leaves(one, limit, offset)), String([limit, offset]));
    }
  }
  assert.equal(leaves(both[0], '7'), 7);
  for (const tile of [
    [2, NaN, 1],
    [2, 2, undefined],
    [2, Infinity, 1],
    ['2', 2, 1],
    [40, 0, 0],
    [2, 2, -5],
  ]) {
    assert.equal(...both.map((one) => one.getTile(...tile)?.features.length), String(tile));
  }
  assert.deepEqual(both[0].getTile('2', '2', '1'), both[0].getTile(2, 2, 1));
});

test("a cluster's id is no feature's", () => {
  for (const ids of [
    [1, 2, 3],
    [1, 2, '3'],
    [4, 5, 3],
    [7, 5, 3],
    [2 ** 53, 1e300, 3],
    ['a', 3.5, 3],
  ]) {
    const index = new Ours().load(three.map((feature, at) => ({ ...feature, id: ids[at] })));
    for (const features of [index.getClusters(WORLD, 3), index.getTile(0, 0, 0).features]) {
      assert.equal(new Set(features.map(({ id }) => String(id))).size, 2);
    }
    const { id, properties } = index.getClusters([0, 0, 20, 60], 3)[0];
    assert.ok(Number.isSafeInteger(id) && id === properties.cluster_id && !ids.map(Number).includes(id));
    assert.deepEqual(new Set(index.getLeaves(id).map((leaf) => leaf.id)), new Set(ids.slice(0, 2)));
    assert.equal(index.getChildren(id).length, 2);
    assert.throws(() => index.getChildren(3), /No cluster/);
  }
});

test('a lone point keeps its own coordinates', () => {
  for (const position of [
    [180, 0],
    [-180, 0],
    [0, -89.99],
    [10, 50, 123.5],
    [1, 2, 3, 4],
    [190, 0],
    [0.1 + 0.2, 1e-9],
  ]) {
    assert.deepEqual(new Ours().load([point(position)]).getClusters(WORLD, 3), [point(position)]);
    const pair = new Ours().load([{ ...point(), geometry: { type: 'MultiPoint', coordinates: [position, position] } }]);
    const [{ id }] = pair.getClusters(WORLD, 3);
    for (const parts of [pair.getLeaves(id), pair.getChildren(id)])
      assert.deepEqual(parts, [point(position), point(position)]);
  }
});

/** A Proxy round an object and all that it holds, frozen or not. */
const wrapped = (object) =>
  new Proxy(object, {
    get(target, key, receiver) {
      const value = Reflect.get(target, key, receiver);
      const fixed = Object.isFrozen(target) || ArrayBuffer.isView(value);
      return typeof value === 'object' && value !== null && !fixed ? wrapped(value) : value;
    },
  });

for (const [name, wrap] of Object.entries({
  "in Vue's ref": (object) => ref(object).value,
  'behind a Proxy': wrapped,
})) {
  test(`an index, a map and an engine work ${name}`, () => {
    const index = wrap(new Ours()).load(wrap(three));
    const [{ id }] = index.getClusters(wrap([0, 0, 20, 60]), 3);
    assert.deepEqual(
      [index.getLeaves(id).length, index.getChildren(id).length, index.getTile(0, 0, 0).features.length],
      [2, 2, 2],
    );

    const map = wrap(ClusterMap.build(wrap(eastward(0, 30))));
    assert.deepEqual([map.clusters(3).length, map.expansionZoom(2), map.rows(2).length], [1, 11, 2]);
    map.free();
    assert.throws(() => map.clusters(3), /freed/);

    const engine = wrap(new Engine());
    engine.insertMany({ x: [0, 4], y: [0, 1], weight: [1, 3] });
    assert.deepEqual([engine.count, engine.nextEvent().time], [2, 2]);
  });
}

test('Vue sees that an index was loaded again', () => {
  const index = ref(new Ours().load(three));
  const markers = computed(() => index.value.getClusters(WORLD, 3).length);
  assert.equal(markers.value, 2);
  index.value.load([]);
  assert.equal(markers.value, 0);
});
