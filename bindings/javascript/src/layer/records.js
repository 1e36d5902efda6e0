// The layout of the markers in the worker's answer. One array of numbers crosses threads without being copied.

/** A record has these numbers, then one for each sum, then one for each category. */
export const FIELD = Object.freeze({
  key: 0,
  /** The leading row. */
  row: 1,
  /** On the unit square, or on a copy of it to the east or west. */
  x: 2,
  y: 3,
  lon: 4,
  lat: 5,
  count: 6,
  weight: 7,
  width: 8,
  height: 9,
  /** The zoom from which it has split at scale 1, or infinity. */
  splits: 10,
  /** The key of the marker that it has split from since the last answer, or NaN. */
  from: 11,
  /** For a point that is spread around a stack: the stack's key, and the pixels from there. Otherwise NaN, 0 and 0. */
  stack: 12,
  dx: 13,
  dy: 14,
});

export const FIELD_COUNT = Object.keys(FIELD).length;

/** How many of a stack's points are spread at a time. */
export const SPREAD_PAGE = 60;
