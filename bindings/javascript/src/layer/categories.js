// Numbers the categories of a ring, and gives each its colour.

/** Paul Tol's "muted" scheme, which people with colour blindness can tell apart. */
const PALETTE = ['#332288', '#44aa99', '#cc6677', '#ddcc77', '#88ccee', '#117733', '#882255', '#999933', '#aa4499'];
const OTHER_COLOR = '#b8bec4';

export class Categories {
  /** @type {Map<string, number>} */
  #numbers;
  #names;
  #colors;

  /** @param {Readonly<Record<string, string>>} [colors] without it, the first names that are met get the palette's */
  constructor(colors) {
    this.#names = Object.keys(colors ?? {});
    this.#colors = colors ? Object.values(colors) : PALETTE;
    this.#numbers = new Map(this.#names.map((name, number) => [name, number]));
    /** The last number stands for every value that has no colour. @readonly */
    this.count = this.#colors.length + 1;
  }

  /** @param {unknown} value */
  numberOf(value) {
    const other = this.count - 1;
    if (value === undefined || value === null) return other;
    const name = String(value);
    if (this.#names.length < other && !this.#numbers.has(name)) this.#numbers.set(name, this.#names.push(name) - 1);
    return this.#numbers.get(name) ?? other;
  }

  /**
   * @param {Float64Array} counts by number
   * @returns {import('./types.js').Category[]}
   */
  describe(counts) {
    const present = [];
    for (let number = 0; number < this.count; number++) {
      const count = counts[number];
      if (count > 0)
        present.push({ name: this.#names[number] ?? null, color: this.#colors[number] ?? OTHER_COLOR, count });
    }
    return present;
  }
}
