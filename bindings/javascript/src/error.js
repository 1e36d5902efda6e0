/** A call that the library refused. Whatever it was called on is as it was before. */
export class GsqError extends Error {
  /**
   * @param {string} code
   * @param {string} reason
   * @param {number} [row]
   */
  constructor(code, reason, row) {
    super(row === undefined ? reason : `row ${row}: ${reason}`);
    this.name = 'GsqError';
    /** The name of the status in `gsq.h`, without `GSQ_ERROR_`: `NOT_FINITE`, for one. Or `LOAD_FAILED`. */
    this.code = code;
    /** The message without the row. */
    this.reason = reason;
    /** The first input row at fault, if a row is. */
    this.row = row;
  }
}
