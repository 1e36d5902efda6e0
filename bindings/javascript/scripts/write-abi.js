// Writes src/abi.js: the part of include/gsq.h that the other files in src/ name.
// With --exports it prints the functions among it, which are those that the .wasm has to export.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { constants, functions, structs } from './header.js';

const folder = new URL('../src/', import.meta.url);
const sources = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((file) =>
  /^(?!abi\.js|generated).*\.js$/.test(file),
);
const words = new Set(sources.flatMap((file) => readFileSync(new URL(file, folder), 'utf8').match(/\w+/g) ?? []));

/** @type {<T>(table: Map<string, T>) => [string, T][]} */
const used = (table) => [...table].filter(([name]) => words.has(name));

const errors = [...constants].filter(([name]) => name.startsWith('GSQ_ERROR_'));
const lines = [
  '// Written from gsq.h by scripts/write-abi.js.',
  ...used(constants).map(([name, value]) => `export const ${name} = ${value};`),
  ...used(structs).map(
    ([name, { size, offsets }]) => `export const ${name} = ${JSON.stringify({ SIZE: size, ...offsets })};`,
  ),
  '/** @type {Record<number, string>} */',
  `export const ERROR_CODES = { ${errors.map(([name, value]) => `[${value}]: '${name.replace('GSQ_ERROR_', '')}'`).join(', ')} };`,
  '/**',
  ' * @typedef {object} Functions',
  ...used(functions).map(([name, signature]) => ` * @property {${signature}} ${name}`),
  ' */',
];
writeFileSync(new URL('abi.js', folder), `${lines.join('\n')}\n`);
if (process.argv.includes('--exports')) for (const [name] of used(functions)) console.log(name);
