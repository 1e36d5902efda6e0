// What passes between a layer and its worker.
import type { BBox, MapOptions } from '../types.js';
import type { Columns } from './columns.js';

export interface WholeTable {
  all: Columns;
  categoryCount: number;
}

export interface Edits {
  rowCount: number;
  /** Those that were added, changed or removed, and their new values. */
  rows: Uint32Array;
  values: Columns;
  removed: Uint32Array;
  /** Given if the filter has changed. */
  keep?: Uint8Array;
}

export type Changes = WholeTable | Edits;

/** Takes (x, y, 1) on the unit square of Web Mercator to (left, top, 1) in pixels, up to a factor. Row by row. */
export type Matrix = readonly number[];

/** The ground that the map shows. */
export interface Viewport {
  zoom: number;
  width: number;
  height: number;
  /** Whether the world repeats to the east and the west. */
  wraps: boolean;
  /** Given if the map is tilted, or rotated under markers that are not round. */
  matrix?: Matrix;
  /** Otherwise this is: west, north, east and south on the unit square. */
  box?: BBox;
}

export interface View extends Viewport {
  scale: number;
  minCount: number;
  /** The key of the marker to outline. */
  outline?: number;
  /** The marker whose points are spread around it, and the first of those. */
  spread?: { key: number; offset: number };
}

export interface Question {
  changes?: Changes;
  options: MapOptions;
  view: View;
}

export interface Answer {
  /** See records.js. */
  records: Float64Array;
  /** For each marker that has merged since the last answer, its key and then that of the one which holds it now. */
  merged: Float64Array;
  /** A marker's key, and x and y of each corner of its outline. */
  outline?: { key: number; corners: Float64Array };
  /** Given if there were changes. */
  update?: { count: number; milliseconds: number };
}

export interface Calls {
  answer(question: Question): Answer;
  rows(page: { key: number; limit: number; offset: number }): Uint32Array;
  bounds(): BBox | null;
}
