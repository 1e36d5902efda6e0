// Gives every cluster the properties that the caller's `map` and `reduce` make of its points.
//
// `reduce(accumulated, other)` changes its first argument in place, nested objects too. Both children of a merge can be
// asked for later, so `reduce` must get copies of all that it could change.
//
// A small value, such as a few sums, is copied at each merge and stored as the points are loaded. A list that grows with
// its cluster would take too much memory that way, and an instance of a class cannot be copied. Such a value is made
// when it is first asked for, from the stored values and the points below it. Nobody else sees the steps on the way, so
// they need no copies.

/** @import { Merges } from '../types.js' */
/** @typedef {Record<string, unknown>} Value */

/** The most entries that the nested objects of a stored value may hold together. */
const MOST_ENTRIES = 32;

/** @type {(value: unknown) => value is object} */
const isObject = (value) => typeof value === 'object' && value !== null;

/** Copies one value, and counts its nested entries. What it has to share counts as infinitely many. */
class Copier {
  entries = 0;
  /** @type {Map<object, unknown> | undefined} */
  #copies;
  #shared;

  /** @param {unknown} [shared] a point's properties: a list of them is of use only if they are the caller's own objects */
  constructor(shared) {
    this.#shared = shared;
  }

  /** @param {unknown} value */
  top(value) {
    /** @type {Value} */
    const copy = { .../** @type {object} */ (value) };
    for (const key in copy) if (isObject(copy[key])) copy[key] = this.#nested(copy[key]);
    return copy;
  }

  /**
   * @param {unknown} value
   * @returns {unknown}
   */
  #nested(value) {
    this.entries++;
    if (!isObject(value)) return value;
    const copies = (this.#copies ??= new Map());
    if (copies.has(value)) return copies.get(value);
    const copy = value === this.#shared ? undefined : shallowCopy(value);
    if (!copy) {
      this.entries = Infinity;
      return value;
    }
    copies.set(value, copy);
    if (copy instanceof Map) for (const [key, entry] of copy) copy.set(key, this.#nested(entry));
    else if (copy instanceof Set) this.entries += copy.size;
    else if (ArrayBuffer.isView(copy)) this.entries += copy.byteLength / 8;
    else for (const key of Object.keys(copy)) Reflect.set(copy, key, this.#nested(Reflect.get(copy, key)));
    return copy;
  }
}

/**
 * Nothing for an instance of a class that is not built in.
 * @param {object} value
 * @returns {object | undefined}
 */
function shallowCopy(value) {
  const prototype = Object.getPrototypeOf(value);
  if (prototype === null) return Object.assign(Object.create(null), value);
  if (Object.getPrototypeOf(prototype) === null) return { ...value };
  if (Array.isArray(value)) return value.slice();
  if (prototype === Map.prototype) return new Map(/** @type {Map<unknown, unknown>} */ (value));
  if (prototype === Set.prototype) return new Set(/** @type {Set<unknown>} */ (value));
  if (prototype === Date.prototype) return new Date(Number(value));
  if (ArrayBuffer.isView(value) && 'length' in value) return Uint8Array.prototype.slice.call(value);
  return undefined;
}

/**
 * @template P
 * @param {Pick<Merges, 'a' | 'b'>} merges
 * @param {P[]} properties of each row
 * @param {(properties: P) => any} map
 * @param {(accumulated: any, other: any) => void} reduce
 * @returns {(id: number) => Value} the value of a merge
 */
export function reduceMerges({ a, b }, properties, map, reduce) {
  const rows = properties.length;
  /** @type {(Value | undefined)[]} */
  const stored = new Array(a.length);
  /** @type {Map<number, Value>} */
  const asked = new Map();

  /** @type {(id: number) => boolean} */
  const isReady = (id) => id < rows || stored[id - rows] !== undefined;
  /** @type {(id: number) => unknown} */
  const ready = (id) => (id < rows ? map(properties[id]) : stored[id - rows]);

  for (let merge = 0; merge < a.length; merge++) {
    if (!isReady(a[merge]) || !isReady(b[merge])) continue;
    const [first, second] = [new Copier(properties[a[merge]]), new Copier(properties[b[merge]])];
    const [accumulated, other] = [first.top(ready(a[merge])), copyOther(second, ready(b[merge]))];
    if (first.entries > MOST_ENTRIES || second.entries > MOST_ENTRIES) continue;
    reduce(accumulated, other);
    stored[merge] = accumulated;
  }

  /** @param {number} top */
  function make(top) {
    // Parents come before their children here, and there is no recursion: a hierarchy can be as deep as it is large.
    const missing = [top];
    for (const id of missing) missing.push(...[a[id - rows], b[id - rows]].filter((child) => !isReady(child)));
    /** @type {Map<number, Value>} */
    const made = new Map();
    for (const id of missing.reverse()) {
      const [heavier, lighter] = [a[id - rows], b[id - rows]];
      const accumulated = made.get(heavier) ?? new Copier(properties[heavier]).top(ready(heavier));
      reduce(accumulated, made.get(lighter) ?? copyOther(new Copier(properties[lighter]), ready(lighter)));
      made.set(id, accumulated).delete(heavier);
      made.delete(lighter);
    }
    return /** @type {Value} */ (made.get(top));
  }

  return (id) => {
    const value = stored[id - rows] ?? asked.get(id) ?? make(id);
    if (!stored[id - rows]) asked.set(id, value);
    return value;
  };
}

/**
 * The second argument of `reduce` is only read, but its nested objects may be put into the first, and changed there.
 * @param {Copier} copier
 * @param {unknown} value
 */
function copyOther(copier, value) {
  if (isObject(value)) for (const key in value) if (isObject(Reflect.get(value, key))) return copier.top(value);
  return value;
}
