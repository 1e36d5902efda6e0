// Private state that can be reached through a Proxy, such as the one that Vue's `ref` puts round an object.
// A `#field` cannot: a method then gets the Proxy as `this`, and the Proxy has no such field.

/**
 * A place for one value on any number of objects. Spreading, JSON and comparisons do not see it.
 * @template {object} T
 * @returns {{ get: (owner: object) => T, set: (owner: object, value: T) => void }}
 */
export function hiddenField() {
  const key = Symbol();
  return {
    get: (owner) => Reflect.get(owner, key),
    set(owner, value) {
      if (!Object.hasOwn(owner, key)) Object.defineProperty(owner, key, { writable: true, configurable: true });
      // Reactive frameworks notice an assignment, and do not look inside what is frozen.
      Reflect.set(owner, key, Object.freeze(value));
    },
  };
}
