// The ground's heights, as the grids that the library's screen query takes. The worker cannot ask the host for them.

/** @import { HeightGrid } from '../types.js' */

/** Cells along a grid's side: the finest, round the focus, and then those that are each four times as wide. */
const CELLS = [128, 48, 48];
/** A grid moves by this share of its width at a time. That is a whole number of cells, so no sample changes its place. */
const STEP = 1 / 8;

/** Samples the host's terrain round the focus, anew when the camera has moved far or new heights have loaded. */
export class TerrainSampler {
  #sample;
  /** By their box, as text. @type {Map<string, HeightGrid>} */
  #grids = new Map();
  /** @type {HeightGrid[]} */
  #last = [];

  /** @param {(x: number, y: number, zoom: number) => number} sample the height in metres, as fine as a zoom shows it */
  constructor(sample) {
    this.#sample = sample;
  }

  forget() {
    this.#grids.clear();
  }

  /**
   * The same array as last time, if nothing has changed.
   * @param {import('./camera.js').Pose} pose
   */
  around({ x, y, zoom, worldSize, width, height }) {
    const finest = 2 ** Math.ceil(Math.log2((1.25 * Math.max(width, height)) / worldSize));
    const before = this.#grids;
    this.#grids = new Map();
    CELLS.forEach((cells, level) => {
      const side = finest * 4 ** level;
      const [west, north] = [x, y].map((middle) => (Math.round(middle / side / STEP) * STEP - 0.5) * side);
      const box = /** @type {const} */ ([west, north, west + side, north + side]);
      this.#grids.set(String(box), before.get(String(box)) ?? this.#grid(box, cells, Math.max(zoom - 2 * level, 0)));
    });
    const grids = [...this.#grids.values()];
    if (grids.some((grid, level) => grid !== this.#last[level])) this.#last = grids;
    return this.#last;
  }

  /**
   * @param {HeightGrid['box']} box
   * @param {number} cells
   * @param {number} zoom
   * @returns {HeightGrid}
   */
  #grid(box, cells, zoom) {
    const [columns, cell] = [cells + 1, (box[2] - box[0]) / cells];
    const heights = new Float32Array(columns ** 2).map((_, at) =>
      this.#sample(box[0] + (at % columns) * cell, box[1] + Math.floor(at / columns) * cell, zoom),
    );
    return { heights, columns, box };
  }
}

/**
 * The height as the library reads it: bilinear in the first grid that holds the place, or at the last one's edge.
 * @param {readonly HeightGrid[]} grids square ones
 * @param {number} x
 * @param {number} y
 */
export function heightAt(grids, x, y) {
  const holder = grids.find(({ box }) => x >= box[0] && y >= box[1] && x <= box[2] && y <= box[3]);
  const { heights, columns, box } = holder ?? grids[grids.length - 1];
  const cells = columns - 1;
  const u = Math.min(Math.max((x - box[0]) / (box[2] - box[0]), 0), 1) * cells;
  const v = Math.min(Math.max((y - box[1]) / (box[3] - box[1]), 0), 1) * cells;
  const [column, row] = [Math.min(Math.floor(u), cells - 1), Math.min(Math.floor(v), cells - 1)];
  const along = (/** @type {number} */ at) => heights[at] + (heights[at + 1] - heights[at]) * (u - column);
  const north = along(row * columns + column);
  return north + (along((row + 1) * columns + column) - north) * (v - row);
}
