import assert from 'node:assert/strict';
import { test } from 'node:test';
import Supercluster from 'gsq/supercluster';
import { places, point } from './data.js';

const WORLD = [-180, -90, 180, 90];

function addCounts(sum, other) {
  for (const [key, count] of Object.entries(other)) sum[key] = (sum[key] ?? 0) + count;
}

class Tally {
  #counts;
  constructor(key) {
    this.#counts = { [key]: 1 };
  }
  add(other) {
    addCounts(this.#counts, other.#counts);
  }
  get counts() {
    return this.#counts;
  }
}

const tally = (keys) => keys.reduce((sum, key) => ({ ...sum, [key]: (sum[key] ?? 0) + 1 }), {});

/** Ways to count kinds in place, and to read the counts from a cluster's `n`. */
const WAYS = {
  'an object': [({ k }) => ({ n: { [k]: 1 } }), (a, b) => addCounts(a.n, b.n), (n) => n],
  "the input's own object": [undefined, (a, b) => addCounts(a.n, b.n), (n) => n],
  "the input's own object, passed on": [({ n }) => ({ n }), (a, b) => addCounts(a.n, b.n), (n) => n],
  'objects taken over from the other side': [
    ({ deep }) => ({ n: deep }),
    (a, b) => {
      for (const [key, entry] of Object.entries(b.n)) a.n[key] ? (a.n[key].count += entry.count) : (a.n[key] = entry);
    },
    (n) => Object.fromEntries(Object.entries(n).map(([key, { count }]) => [key, count])),
  ],
  'an array': [({ k }) => ({ n: [k] }), (a, b) => a.n.push(...b.n), tally],
  'an array of the properties': [(p) => ({ n: [p] }), (a, b) => a.n.push(...b.n), (n) => tally(n.map(({ k }) => k))],
  'a Map': [
    ({ k }) => ({ n: new Map([[k, 1]]) }),
    (a, b) => b.n.forEach((count, key) => a.n.set(key, (a.n.get(key) ?? 0) + count)),
    Object.fromEntries,
  ],
  'a Set': [
    ({ k, row }) => ({ n: new Set([`${k} ${row}`]) }),
    (a, b) => b.n.forEach((entry) => a.n.add(entry)),
    (n) => tally([...n].map((entry) => entry.split(' ')[0])),
  ],
  'a class with private fields': [({ k }) => ({ n: new Tally(k) }), (a, b) => a.n.add(b.n), (n) => n.counts],
};

const featureOf = (position, k, row) => point(position, { k, row, n: { [k]: 1 }, deep: { [k]: { count: 1 } } });
const trio = ['a', 'b', 'c'].map((k, row) => featureOf([[0, 0.001, 1][row], 0], k, row));
const towns = places
  .filter((_, row) => row % 40 === 0)
  .map(({ lon, lat, country }, row) => featureOf([lon, lat], country, row));

for (const [name, [map, reduce, read]] of Object.entries(WAYS)) {
  test(`a reduce that counts in place in ${name} is right for every cluster, and leaves the input alone`, () => {
    const before = structuredClone([trio, towns]);
    const [pair] = new Supercluster({ map, reduce }).load(trio).getClusters([-0.1, -1, 0.1, 1], 10);
    assert.deepEqual(read(pair.properties.n), { a: 1, b: 1 });

    const index = new Supercluster({ map, reduce }).load(towns);
    for (const zoom of [3, -4, 5.5, 0, 3, 1.5]) {
      for (const { id, properties } of index.getClusters(WORLD, zoom).filter(({ properties }) => properties.cluster)) {
        assert.deepEqual(read(properties.n), tally(index.getLeaves(id, Infinity).map((leaf) => leaf.properties.k)));
      }
    }
    assert.deepEqual([trio, towns], before);
  });
}

test('typed arrays and dates are copied, and a cycle is no trouble', () => {
  const features = [0, 0.001, 1].map((lon, row) => {
    const properties = { bins: Float64Array.of(row, 1), last: new Date(row), loop: {} };
    properties.loop.again = properties.loop;
    return point([lon, 0], properties);
  });
  const index = new Supercluster({
    reduce(a, b) {
      b.bins.forEach((count, bin) => (a.bins[bin] += count));
      a.last.setTime(Math.max(a.last, b.last));
    },
  }).load(features);
  const found = (zoom) =>
    index.getClusters([-0.1, -1, 0.1, 1], zoom).map(({ properties }) => [...properties.bins, +properties.last]);
  assert.deepEqual([found(0), found(10)], [[[3, 3, 2]], [[1, 2, 1]]]);
  assert.deepEqual([...features[0].properties.bins, +features[0].properties.last], [0, 1, 0]);
});

test("a list holds the caller's own properties, and a large stack is reduced once", () => {
  const stack = Array.from({ length: 50_000 }, (_, row) => point([0, 0], { row }));
  let calls = 0;
  const index = new Supercluster({
    map: (properties) => ({ all: [properties] }),
    reduce: (a, b) => {
      calls++;
      a.all = a.all.concat(b.all);
    },
  }).load(stack);
  for (const zoom of [0, 5]) {
    const { all } = index.getClusters(WORLD, zoom)[0].properties;
    assert.equal(new Set(all).size, stack.length);
    assert.ok(all.every((entry) => entry === stack[entry.row].properties));
  }
  assert.equal(calls, stack.length - 1);
});
