// What `make bench` tells a section through the environment.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

const { DATA = 'build/bench/data', ROUNDS = '3', SHRINK = '1' } = process.env;

export const rounds = Number(ROUNDS);

/**
 * The longitude and latitude of each point of an input, thinned evenly by `SHRINK`.
 * @param {string} name
 */
export function positions(name) {
  const bytes = readFileSync(join(DATA, `${name}.f64`));
  const total = bytes.length / 16;
  const count = Math.max(2, Math.floor(total / Number(SHRINK)));
  return Array.from({ length: count }, (_, row) => {
    const at = 16 * Math.floor((row * total) / count);
    return [bytes.readDoubleLE(at), bytes.readDoubleLE(at + 8)];
  });
}

/** @param {number} milliseconds */
export const duration = (milliseconds) =>
  `${milliseconds < 10 ? milliseconds.toFixed(1) : Math.round(milliseconds).toLocaleString('en')} ms`;

/** @param {number} ratio */
export const times = (ratio) => `${ratio.toFixed(ratio < 10 ? 2 : 1)}×`;
