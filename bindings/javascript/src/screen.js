// The screen query's arguments, as the structs of gsq.h.
import * as abi from './abi.js';
import * as given from './arguments.js';

/** @import { Instance } from './instance.js' */
/** @import { Camera, HeightGrid, ScreenCluster } from './types.js' */

/**
 * @param {Instance} wasm
 * @param {Camera} given
 * @returns {[camera: number, options: number]}
 */
export function writeCamera(wasm, { matrix, width, height, margin = 0, ...options }) {
  if (given.lengthOf('matrix', matrix) !== 16)
    throw new RangeError(`matrix must have 16 entries, not ${matrix.length}`);
  const field = abi.gsq_camera;
  const at = wasm.temporary(field.SIZE);
  for (let index = 0; index < 16; index++) {
    wasm.view.setFloat64(at + field.matrix + 8 * index, given.number("a matrix's entry", matrix[index]), true);
  }
  wasm.view.setFloat64(at + field.width, given.number('width', width), true);
  wasm.view.setFloat64(at + field.height, given.number('height', height), true);
  wasm.view.setFloat64(at + field.margin, given.number('margin', margin), true);
  return [at, writeOptions(wasm, options)];
}

/**
 * @param {Instance} wasm
 * @param {Omit<Camera, 'matrix' | 'width' | 'height' | 'margin'>} options
 */
function writeOptions(wasm, options) {
  const { globe = false, repeating = false, everyRow = false, ...rest } = options;
  const { farDepth, offset = [0, 0], anchor = [0, 0], grids = [], ...unknown } = rest;
  given.refuseRest('part of a camera', unknown);
  const field = abi.gsq_screen_options;
  const [at, list] = [wasm.zeroed(field.SIZE), wasm.zeroed(given.lengthOf('grids', grids) * abi.gsq_height_grid.SIZE)];
  grids.forEach((grid, index) => writeGrid(wasm, list + index * abi.gsq_height_grid.SIZE, grid));
  const flags =
    (given.boolean('globe', globe) ? abi.GSQ_SCREEN_GLOBE : 0) |
    (given.boolean('repeating', repeating) ? abi.GSQ_SCREEN_REPEATING : 0) |
    (given.boolean('everyRow', everyRow) ? abi.GSQ_SCREEN_EVERY_ROW : 0);
  const { view } = wasm;
  view.setUint32(at + field.struct_size, field.SIZE, true);
  view.setUint32(at + field.flags, flags, true);
  view.setUint32(at + field.grids, grids.length > 0 ? list : 0, true);
  view.setUint32(at + field.grid_count, grids.length, true);
  view.setFloat64(at + field.far_depth, given.positive('farDepth', farDepth), true);
  view.setFloat64(at + field.offset_x, given.number('offset[0]', offset[0]), true);
  view.setFloat64(at + field.offset_y, given.number('offset[1]', offset[1]), true);
  view.setFloat64(at + field.anchor_x, given.number('anchor[0]', anchor[0]), true);
  view.setFloat64(at + field.anchor_y, given.number('anchor[1]', anchor[1]), true);
  return at;
}

/**
 * @param {Instance} wasm
 * @param {number} at
 * @param {HeightGrid} grid
 */
function writeGrid(wasm, at, { heights, columns, box, scale = 1, ...unknown }) {
  given.refuseRest('part of a grid', unknown);
  const rows = given.lengthOf('heights', heights) / given.whole('columns', columns, 1);
  if (!Number.isInteger(rows)) throw new RangeError(`${heights.length} heights do not make rows of ${columns}`);
  const [field, copy] = [abi.gsq_height_grid, wasm.copyIn(Float32Array, heights)];
  const { view } = wasm;
  view.setUint32(at + field.heights, copy, true);
  view.setUint32(at + field.columns, columns, true);
  view.setUint32(at + field.rows, rows, true);
  view.setFloat64(at + field.scale, given.number('scale', scale), true);
  [field.min_x, field.min_y, field.max_x, field.max_y].forEach((side, index) =>
    view.setFloat64(at + side, given.number("a box's side", box?.[index]), true),
  );
}

/**
 * What a pick reads of the markers that the query gave.
 * @param {Instance} wasm
 * @param {readonly ScreenCluster[]} markers
 */
export function writeMarkers(wasm, markers) {
  const field = abi.gsq_screen_cluster;
  const list = wasm.zeroed(given.lengthOf('markers', markers) * field.SIZE);
  markers.forEach(({ cluster, x, y }, index) => {
    const at = list + index * field.SIZE;
    wasm.view.setFloat64(at + field.cluster + abi.gsq_cluster.size, given.number('size', cluster?.size), true);
    wasm.view.setFloat64(at + field.x, given.number('x', x), true);
    wasm.view.setFloat64(at + field.y, given.number('y', y), true);
  });
  return list;
}
