import * as given from './arguments.js';
import { Handle, handleOf, instanceFor, setHandle } from './handle.js';
import * as result from './results.js';

/** @import { EngineOptions, Glyph, MergeEvent, Points, Touch } from './types.js' */

/** @type {import('./handle.js').Destroy} */
const destroy = (c, engine) => c.gsq_destroy(engine);

/** @param {number} id */
const glyphId = (id) => BigInt(given.whole('id', id, 0, Number.MAX_SAFE_INTEGER));

/** Glyphs that grow as a clock runs forward. They may be inserted and removed between any two events. */
export class Engine {
  /** @param {EngineOptions} [options] by default a glyph's size is its weight */
  constructor(options = {}) {
    const wasm = instanceFor(0);
    const engine = wasm.scoped(() =>
      wasm.one(result.u32, (out) => wasm.c.gsq_create(given.engineOptions(wasm, options), out)),
    );
    setHandle(this, new Handle(wasm, engine, destroy));
  }

  /** The time on the clock. @returns {number} */
  get now() {
    return handleOf(this).use((wasm, engine) => wasm.one(result.f64, (out) => wasm.c.gsq_now(engine, out)));
  }

  /** How many glyphs are alive. @returns {number} */
  get count() {
    return handleOf(this).use((wasm, engine) => wasm.one(result.u32, (out) => wasm.c.gsq_count(engine, out)));
  }

  /**
   * Adds a glyph and returns its id. If it lies on top of others, the next events merge them at the current time.
   * @param {number} x
   * @param {number} y
   * @param {number} [weight]
   * @returns {number}
   */
  insert(x, y, weight = 1) {
    return handleOf(this).use((wasm, engine) =>
      wasm.one(result.u64, (out) =>
        wasm.c.gsq_insert(engine, given.number('x', x), given.number('y', y), given.number('weight', weight), out),
      ),
    );
  }

  /**
   * Adds all the points or none, and returns the first one's id. The others follow in order.
   * @param {Points} points
   * @returns {number}
   */
  insertMany(points) {
    return handleOf(this).use((wasm, engine) =>
      wasm.one(result.u64, (firstId) =>
        wasm.checkRows((badRow) => wasm.c.gsq_insert_many(engine, given.points(wasm, points), firstId, badRow)),
      ),
    );
  }

  /** @param {number} id */
  remove(id) {
    handleOf(this).use((wasm, engine) => wasm.check(wasm.c.gsq_remove(engine, glyphId(id))));
  }

  /**
   * Carries out the next merge, if its time is at most `until`. Otherwise it returns null and moves the clock to
   * `until`, if that is finite and ahead.
   * @param {number} [until]
   * @returns {MergeEvent | null}
   */
  nextEvent(until = Infinity) {
    given.number('until', until);
    return handleOf(this).use((wasm, engine) =>
      wasm.optional(result.event, (out) => wasm.c.gsq_next_event(engine, until, out)),
    );
  }

  /**
   * `nextEvent` without the merge: both glyphs stay alive. Remove one to thin labels instead of clustering them.
   * @param {number} [until]
   * @returns {Touch | null}
   */
  peek(until = Infinity) {
    given.number('until', until);
    return handleOf(this).use((wasm, engine) =>
      wasm.optional(result.touch, (out) => wasm.c.gsq_peek(engine, until, out)),
    );
  }

  /**
   * @param {number} id
   * @returns {Glyph}
   */
  glyph(id) {
    return handleOf(this).use((wasm, engine) =>
      wasm.one(result.glyph, (out) => wasm.c.gsq_get(engine, glyphId(id), out)),
    );
  }

  /**
   * The same as `glyph`.
   * @param {number} id
   */
  get(id) {
    return this.glyph(id);
  }

  /**
   * Every live glyph, in no particular order.
   * @returns {Glyph[]}
   */
  glyphs() {
    return handleOf(this).use((wasm, engine) => wasm.list(result.glyph, (...out) => wasm.c.gsq_glyphs(engine, ...out)));
  }

  /**
   * The glyphs that now meet the upright square of this centre and side.
   * @param {number} x
   * @param {number} y
   * @param {number} [side]
   * @returns {Glyph[]}
   */
  query(x, y, side = 0) {
    for (const [name, value] of Object.entries({ x, y, side })) given.number(name, value);
    return handleOf(this).use((wasm, engine) =>
      wasm.list(result.glyph, (...out) => wasm.c.gsq_query(engine, x, y, side, ...out)),
    );
  }

  /** Removes every glyph, and sets the clock and the ids back to 0. */
  clear() {
    handleOf(this).use((wasm, engine) => wasm.check(wasm.c.gsq_clear(engine)));
  }

  /** Lets go of the engine's memory without waiting for the engine to be collected. Later calls throw. */
  free() {
    handleOf(this).free();
  }
}
