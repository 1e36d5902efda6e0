// What passes between a layer and its worker.
import type { BBox, HeightGrid, MapOptions } from '../types.js';
import type { Pose } from './camera.js';
import type { Columns } from './columns.js';

export type Statistic = 'sums' | 'mins' | 'maxes' | 'means';

export interface WholeTable {
  all: Columns;
  categoryCount: number;
  /** What to make of each of the columns' `values`. */
  statistics: Statistic[];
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

export interface View {
  pose: Pose;
  scale: number;
  minCount: number;
  /** The largest marker's width. Undefined leaves that to the library, and 0 asks for no fit. */
  fit?: number;
  split: boolean;
  /** From a marker's place to its centre: in pixels, and in shares of its size. */
  offset: [x: number, y: number];
  anchor: [x: number, y: number];
  /** The rows of the selected feature. */
  selected: number[];
  /** The key of the marker to outline. */
  outline?: number;
  /** The marker whose points are spread around it, and the first of those. */
  spread?: { key: number; offset: number };
}

export interface Question {
  changes?: Changes;
  options: MapOptions;
  view: View;
  terrain?: readonly HeightGrid[];
}

export interface Answer {
  /** See records.js. */
  records: Float64Array;
  /** By key, the rows of each cluster that has others than it had in the last answer. */
  rows: Map<number, Uint32Array>;
  /** By the key of each marker that has merged since the last answer, that of the one which holds it now. */
  merged: Map<number, number>;
  /** A marker's key, and x and y of each corner of its outline. */
  outline?: { key: number; corners: Float64Array };
  /** Given if there were changes. */
  update?: { count: number; milliseconds: number };
}

export interface Calls {
  answer(question: Question): Answer;
  /** Where a row lies, and the zoom from which it is in the marker that holds it at `zoom`. Null if it is hidden. */
  locate(place: { row: number; zoom: number }): { x: number; y: number; appears: number } | null;
  bounds(): BBox | null;
}
