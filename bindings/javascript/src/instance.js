// One instance of the WebAssembly module: its functions, its memory, and the ways to pass data through that.
import { ERROR_CODES, GSQ_ERROR_OUT_OF_MEMORY, GSQ_ERROR_SHORT_BUFFER } from './abi.js';
import { GsqError } from './error.js';

/** A size_t of all ones: GSQ_NO_ROW, and more than can be allocated. */
const SIZE_MAX = 0xffffffff;
/** Bytes for the small arguments and results of a call. Most queries fit, and so allocate nothing. */
const SCRATCH_BYTES = 1 << 16;
const LIST_BYTES = SCRATCH_BYTES - 4096;

export class Instance {
  #memory;
  #view;
  #scratch;
  #scratchUsed = 0;
  /** @type {[at: number, size: number][]} */
  #blocks = [];

  /**
   * @param {WebAssembly.Module} module
   * @param {number} [expectedBytes] what it is likely to need
   */
  constructor(module, expectedBytes = 0) {
    const { exports } = new WebAssembly.Instance(module);
    this.c = /** @type {import('./abi.js').Functions} */ (/** @type {unknown} */ (exports));
    this.#memory = /** @type {WebAssembly.Memory} */ (exports.memory);
    this.#view = new DataView(this.#memory.buffer);
    // The memory grows once, and the allocator keeps it. V8 counts all of it anew at each growth, and collects garbage.
    const room = Math.min(expectedBytes + 2 * SCRATCH_BYTES, SIZE_MAX >>> 1);
    this.c.gsq_wasm_release(this.c.gsq_wasm_allocate(room), room);
    this.#scratch = this.allocate(SCRATCH_BYTES);
  }

  /** All of the memory. Like every view of it, it is good only until the next call that may allocate. */
  get buffer() {
    return this.#memory.buffer;
  }

  get view() {
    const { buffer } = this.#memory;
    if (this.#view.buffer !== buffer) this.#view = new DataView(buffer);
    return this.#view;
  }

  /**
   * A block that lasts until it is released.
   * @param {number} size
   */
  allocate(size) {
    const at = size < SIZE_MAX ? this.c.gsq_wasm_allocate(size) >>> 0 : 0;
    if (at === 0) this.check(GSQ_ERROR_OUT_OF_MEMORY);
    return at;
  }

  /**
   * Runs `work`, and then takes back the blocks that it got from `temporary`.
   * @template T
   * @param {() => T} work
   * @returns {T}
   */
  scoped(work) {
    const [used, blocks] = [this.#scratchUsed, this.#blocks.length];
    try {
      return work();
    } finally {
      this.#scratchUsed = used;
      if (this.#blocks.length > blocks) {
        for (const [at, size] of this.#blocks.splice(blocks)) this.c.gsq_wasm_release(at, size);
      }
    }
  }

  /**
   * Runs `work`, and hands over the blocks that it got from `temporary`, for the caller to release.
   * @template T
   * @param {() => T} work
   */
  lasting(work) {
    return this.scoped(() => {
      const first = this.#blocks.length;
      // With the scratch space full, every request gets a block of its own.
      this.#scratchUsed = Infinity;
      const result = work();
      return { result, blocks: this.#blocks.splice(first) };
    });
  }

  /** @param {number} size */
  temporary(size) {
    if (this.#scratchUsed + size > SCRATCH_BYTES) {
      const at = this.allocate(size);
      this.#blocks.push([at, size]);
      return at;
    }
    const at = this.#scratch + this.#scratchUsed;
    this.#scratchUsed += Math.ceil(size / 8) * 8;
    return at;
  }

  /** @param {number} size */
  zeroed(size) {
    const at = this.temporary(size);
    new Uint8Array(this.buffer, at, size).fill(0);
    return at;
  }

  /**
   * A temporary copy of an array.
   * @param {Float64ArrayConstructor | Float32ArrayConstructor | Uint32ArrayConstructor | Uint8ArrayConstructor} Type
   * @param {ArrayLike<number>} values
   */
  copyIn(Type, values) {
    const at = this.temporary(values.length * Type.BYTES_PER_ELEMENT);
    new Type(this.buffer, at, values.length).set(values);
    return at;
  }

  /** @param {number} at */
  u32(at) {
    return this.view.getUint32(at, true);
  }

  /**
   * Throws if the status is an error, and otherwise returns it.
   * @param {number} status
   * @param {number} [badRow] where the call was told to put the row at fault
   */
  check(status, badRow) {
    if (status >= 0) return status;
    const text = new Uint8Array(this.buffer, this.c.gsq_status_message(status));
    const reason = String.fromCharCode(...text.subarray(0, text.indexOf(0)));
    const row = badRow === undefined ? SIZE_MAX : this.u32(badRow);
    throw new GsqError(ERROR_CODES[status], reason, row === SIZE_MAX ? undefined : row);
  }

  /**
   * Makes a call whose last argument is `bad_row`, and throws an error that names that row.
   * @param {(badRow: number) => number} call
   */
  checkRows(call) {
    const badRow = this.temporary(4);
    return this.check(call(badRow), badRow);
  }

  /**
   * Calls a function that fills a buffer, again with more room if that was too short.
   * @param {number} size of an item
   * @param {(items: number, capacity: number, count: number) => number} call
   * @param {number} [badRow] as for `check`
   */
  filled(size, call, badRow) {
    const count = this.temporary(4);
    let capacity = Math.floor(LIST_BYTES / size);
    let items = this.temporary(capacity * size);
    let status = call(items, capacity, count);
    if (status === GSQ_ERROR_SHORT_BUFFER) {
      capacity = this.u32(count);
      items = this.temporary(capacity * size);
      status = call(items, capacity, count);
    }
    this.check(status, badRow);
    return { items, length: this.u32(count) };
  }

  /**
   * Calls a function that lists its results.
   * @template T
   * @param {import('./results.js').Reader<T>} reader
   * @param {(items: number, capacity: number, count: number) => number} call
   * @returns {T[]}
   */
  list(reader, call) {
    const { items, length } = this.filled(reader.size, call);
    return this.readAll(reader, items, length);
  }

  /**
   * @template T
   * @param {import('./results.js').Reader<T>} reader
   * @param {number} items
   * @param {number} length
   */
  readAll({ size, read }, items, length) {
    const [results, view] = [/** @type {T[]} */ ([]), this.view];
    for (let index = 0; index < length; index++) results.push(read(view, items + index * size));
    return results;
  }

  /**
   * Calls a function that has one result, or says with a status above 0 that there is none.
   * @template T
   * @param {import('./results.js').Reader<T>} reader
   * @param {(result: number) => number} call
   * @returns {T | null}
   */
  optional({ size, read }, call) {
    const result = this.temporary(size);
    return this.check(call(result)) > 0 ? null : read(this.view, result);
  }

  /**
   * Calls a function that always has one result.
   * @template T
   * @param {import('./results.js').Reader<T>} reader
   * @param {(result: number) => number} call
   */
  one(reader, call) {
    return /** @type {T} */ (this.optional(reader, call));
  }
}
