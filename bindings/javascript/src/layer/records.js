// The layout of the markers in the worker's answer. One array of numbers crosses threads without being copied.

/** A record has these numbers, then one for each summary, then one for each category. */
export const FIELD = Object.freeze({
  key: 0,
  /** The leading row, and the heaviest. */
  row: 1,
  heaviest: 2,
  /** The ground that it stands on, which may be on a copy of the world. */
  x: 3,
  y: 4,
  /** The pixels from there to its centre, and the part of those that the options `offset` and `anchor` ask for. */
  dx: 5,
  dy: 6,
  offsetX: 7,
  offsetY: 8,
  lon: 9,
  lat: 10,
  count: 11,
  weight: 12,
  width: 13,
  height: 14,
  /** The zoom from which it has split, or infinity. NaN for a point that is no part of a cluster. */
  splits: 15,
  /** The key of the marker that it has come out of since the last answer, or NaN. */
  from: 16,
  /** For a point that is spread, the key of its stack, or else NaN. */
  stack: 17,
  /** For a selected point that is taken out of a cluster, the key of what is left of that, or else NaN. */
  holder: 18,
  /** 1 or 0. */
  selected: 19,
});

export const FIELD_COUNT = Object.keys(FIELD).length;

/** The most points of a stack that are spread at a time. */
export const SPREAD_PAGE = 60;
