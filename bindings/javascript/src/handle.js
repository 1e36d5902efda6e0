// Which instance a map or an engine lives in, and when its memory goes.
//
// WebAssembly memory never shrinks, and a finalizer never runs within a synchronous loop. So anything large gets an
// instance of its own, which the garbage collector takes whole, like any array. A browser allows only about a hundred
// instances, so small things share one. That is left to its tenants once it is full, and goes with the last of them.
import { text as hex } from './generated/wasm.js';
import { hiddenField } from './hidden.js';
import { Instance } from './instance.js';
import { compile } from './load.js';

const LARGE_BYTES = 8 << 20;
const FULL_BYTES = 32 << 20;

/** @type {Instance | undefined} */
let shared;
/** Compiled at first use. @type {WebAssembly.Module | undefined} */
let compiled;

/**
 * An instance for something that will take about so many bytes.
 * @param {number} bytes
 */
export function instanceFor(bytes) {
  compiled ??= compile(hex);
  if (bytes >= LARGE_BYTES) return new Instance(compiled, bytes);
  if (!shared || !isShared(shared)) shared = new Instance(compiled);
  return shared;
}

/**
 * Whether `instanceFor` may give this instance to others.
 * @param {Instance} instance
 */
export const isShared = (instance) => instance === shared && instance.buffer.byteLength < FULL_BYTES;

/** @typedef {(c: import('./abi.js').Functions, pointer: number) => void} Destroy */

/**
 * It only notes the dead, for their instance's next tenant to destroy. If it held the instance, even through a WeakRef,
 * that could not go before the program yields.
 * @type {FinalizationRegistry<{ litter: [Destroy, number][], destroy: Destroy, pointer: number }>}
 */
const finalizer = new FinalizationRegistry(({ litter, destroy, pointer }) => litter.push([destroy, pointer]));

/** What each instance has yet to destroy. @type {WeakMap<Instance, [Destroy, number][]>} */
const litters = new WeakMap();

/** What a map has in common with its views and its trackers. */
class Family {
  /** By pixels and least count, with the least recently used first. @type {Map<string, Handle>} */
  fits = new Map();
  commits = 0;

  /** For when the map changes or goes. */
  dropFits() {
    for (const fit of this.fits.values()) fit.free();
    this.fits.clear();
  }
}

/** Owns a pointer from the library. */
export class Handle {
  /** @type {Instance | undefined} */
  #instance;
  #pointer;
  #destroy;

  /**
   * @param {Instance} instance
   * @param {number} pointer
   * @param {Destroy} destroy must not hold on to the instance
   * @param {Handle | Borrowed} [map] the map that it is made for, and can be used with
   */
  constructor(instance, pointer, destroy, map) {
    /** @readonly @type {Family} */
    this.family = map?.family ?? new Family();
    this.#instance = instance;
    this.#pointer = pointer;
    this.#destroy = destroy;
    const litter = litters.get(instance) ?? [];
    litters.set(instance, litter);
    for (const [destroyDead, dead] of litter.splice(0)) destroyDead(instance.c, dead);
    finalizer.register(this, { litter, destroy, pointer }, this);
  }

  // These are arrow functions, so that they work behind a Proxy too.

  /**
   * Runs `work`, which may take temporary blocks.
   * @type {<T>(work: (wasm: Instance, pointer: number) => T) => T}
   */
  use = (work) => {
    const instance = this.#instance;
    if (!instance) throw new Error('this object has been freed');
    return instance.scoped(() => work(instance, this.#pointer));
  };

  /**
   * The handle for a query that gives sizes, at its zoom if it has one. Only a fitted view has another for each.
   * @type {(zoom?: number) => Handle | Borrowed}
   */
  at = () => this;

  free = () => {
    if (!this.#instance) return;
    this.family.dropFits();
    finalizer.unregister(this);
    this.#destroy(this.#instance.c, this.#pointer);
    this.#instance = undefined;
  };
}

/** Stands for a pointer that another handle's gives, and keeps that handle alive. */
export class Borrowed {
  /** @type {Handle['at']} */
  at = () => this;

  /**
   * @param {Handle | Borrowed} owner
   * @param {(wasm: Instance, pointer: number) => number} derive its result has to last only for one call
   */
  constructor(owner, derive) {
    /** @readonly @type {Family} */
    this.family = owner.family;
    /** @type {Handle['use']} */
    this.use = (work) => owner.use((wasm, pointer) => work(wasm, derive(wasm, pointer)));
  }

  free() {}
}

/**
 * The pointer of something that is used with a map. Another map may lie in another instance, where it means nothing.
 * @param {Handle | Borrowed} map
 * @param {object} owner
 * @param {string} name
 */
export function pointerBeside(map, owner, name) {
  const handle = typeof owner === 'object' && owner !== null ? handleOf(owner) : undefined;
  if (handle?.family !== map.family)
    throw new TypeError(`the ${name} must be one that was made for this map or a view of it`);
  return handle.use((_, pointer) => pointer);
}

/**
 * Made apart from its caller, so that it shares no scope with an instance.
 * @param {[at: number, size: number][]} blocks
 * @returns {Destroy}
 */
export function releaser(blocks) {
  return (c) => blocks.forEach((block) => c.gsq_wasm_release(...block));
}

/** The handle of a map or an engine. */
export const { get: handleOf, set: setHandle } = /** @type {ReturnType<typeof hiddenField<Handle | Borrowed>>} */ (
  hiddenField()
);
