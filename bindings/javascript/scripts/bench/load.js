// The section `javascript` of `make bench`. With arguments it is one contender, in a process of its own.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { duration, positions, rounds, times } from './inputs.js';

const LOADS = 3;

/**
 * The milliseconds that each of a few loads takes, and the bytes that the last index holds.
 * @param {string} library
 * @param {string} input
 */
async function measure(library, input) {
  const features = positions(input).map((coordinates) => ({
    type: 'Feature',
    properties: {},
    geometry: { type: 'Point', coordinates },
  }));
  const { default: Supercluster } = await import(library);
  const before = await memoryInUse();
  let index;
  const loads = Array.from({ length: LOADS }, () => {
    const start = performance.now();
    index = new Supercluster().load(features);
    return performance.now() - start;
  });
  // Naming the index and the features here keeps them alive until the memory has been read.
  return { loads, held: (await memoryInUse()) - before, count: index && features.length };
}

/** The heap and what lies outside it, as WebAssembly's memory does. A collection frees the latter only a little later. */
async function memoryInUse() {
  for (let pass = 0; pass < 3; pass++) {
    globalThis.gc?.();
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/**
 * The best first load and the best later one, of each library.
 * @param {string} input
 */
function race(input) {
  const best = ['gsq/supercluster', 'supercluster'].map((library) => ({
    library,
    first: Infinity,
    later: Infinity,
    bytes: 0,
  }));
  for (let round = 0; round < rounds; round++) {
    for (const figures of best) {
      const line = ['--expose-gc', '--max-old-space-size=4096', fileURLToPath(import.meta.url), figures.library, input];
      const { loads, held, count } = JSON.parse(execFileSync(process.execPath, line).toString());
      figures.first = Math.min(figures.first, loads[0]);
      figures.later = Math.min(figures.later, ...loads.slice(1));
      figures.bytes = Math.round(held / count);
    }
  }
  return best;
}

function report() {
  console.log(`In Node ${process.versions.node}.\n`);
  console.log('| input | | gsq | npm supercluster | supercluster ÷ gsq |\n| --- | --- | ---: | ---: | ---: |');
  for (const input of ['places', 'uniform', 'around', 'postcodes']) {
    const [ours, theirs] = race(input);
    for (const load of /** @type {const} */ (['first', 'later'])) {
      const cells = [duration(ours[load]), duration(theirs[load]), times(theirs[load] / ours[load])];
      console.log(`| ${input} | ${load} load | ${cells.join(' | ')} |`);
    }
    console.log(
      `| ${input} | bytes held a point | ${ours.bytes} | ${theirs.bytes} | ${times(theirs.bytes / ours.bytes)} |`,
    );
  }
}

const [library, input] = process.argv.slice(2);
if (library) console.log(JSON.stringify(await measure(library, input)));
else report();
