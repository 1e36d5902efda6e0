// Reads the constants, structs and functions of include/gsq.h, and lays the structs out as wasm32 does.
import { readFileSync } from 'node:fs';

/** @typedef {{ size: number, align: number, offsets: Record<string, number> }} Layout */

/** @type {Record<string, number>} */
const SCALAR_SIZES = { double: 8, uint64_t: 8, uint32_t: 4, int32_t: 4, int: 4, size_t: 4, uint8_t: 1 };
const POINTER_SIZE = 4;

const header = readFileSync(new URL('../../../include/gsq.h', import.meta.url), 'utf8')
  .replace(/\/\*.*?\*\//gs, '')
  .replace(/^GSQ_API\s/gm, '');

/** @type {Map<string, string>} */
const aliases = new Map([...header.matchAll(/^typedef (\w+) (\w+);/gm)].map(([, type, name]) => [name, type]));
for (const [, name] of header.matchAll(/^typedef \w+ \(\*(\w+)\)/gm)) aliases.set(name, '*');

/** @type {Map<string, string>} */
export const constants = new Map(
  [...header.matchAll(/^#define (GSQ_\w+) (-?\d\S*)$/gm)].map(([, name, value]) => [name, value]),
);

/** @type {Map<string, Layout>} */
export const structs = new Map();
for (const [, name, body] of header.matchAll(/^typedef struct (\w+) \{(.*?)\}/gms)) structs.set(name, layOut(body));

/** The TypeScript signature of each function. @type {Map<string, string>} */
export const functions = new Map();
for (const [, result, name, list] of header.matchAll(/^([\w ]+[ *])(gsq_\w+)\((.*?)\);/gms)) {
  const parameters = (list === 'void' ? [] : list.split(',')).map(declaration);
  const typed = parameters.map(({ name, type }) => `${name}: ${type === 'uint64_t' ? 'bigint' : 'number'}`);
  functions.set(name, `(${typed.join(', ')}) => ${result.trim() === 'void' ? 'void' : 'number'}`);
}

/**
 * A field or a parameter. Every pointer has the type `*`.
 * @param {string} text
 * @returns {{ name: string, type: string, length: number }}
 */
function declaration(text) {
  const callback = text.match(/\(\*(\w+)\)/);
  if (callback) return { name: callback[1], type: '*', length: 1 };
  const parts = text.match(/(\w+) (\**)(\w+)(?:\[(\d+)\])?\s*$/);
  if (!parts) throw new Error(`gsq.h: cannot read the declaration "${text.trim()}"`);
  const [, type, stars, name, length = '1'] = parts;
  return { name, type: stars ? '*' : (aliases.get(type) ?? type), length: Number(length) };
}

/**
 * @param {string} body
 * @returns {Layout}
 */
function layOut(body) {
  /** @type {Layout} */
  const layout = { size: 0, align: 1, offsets: {} };
  for (const { name, type, length } of body.split(';').slice(0, -1).map(declaration)) {
    const scalar = type === '*' ? POINTER_SIZE : SCALAR_SIZES[type];
    const { size, align } = structs.get(type) ?? { size: scalar, align: scalar };
    if (!size) throw new Error(`gsq.h: the field ${name} has the unknown type ${type}`);
    layout.offsets[name] = Math.ceil(layout.size / align) * align;
    layout.size = layout.offsets[name] + size * length;
    layout.align = Math.max(layout.align, align);
  }
  layout.size = Math.ceil(layout.size / layout.align) * layout.align;
  return layout;
}
