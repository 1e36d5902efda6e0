import { repositoryFile } from './data.js';

/**
 * The examples of a page of the manual, word for word. Each is a module that also exports what it declares at its top
 * level. What it uses and does not declare has to be a global.
 */
export function examplesIn(page) {
  return [...repositoryFile(`docs/${page}`).matchAll(/^```jsx?\n(.*?)^```/gms)].map(([, code]) => {
    const declared = [...code.matchAll(/^const (\w+)/gm)].map(([, name]) => name);
    return `${code}export { ${declared} };\n`;
  });
}
