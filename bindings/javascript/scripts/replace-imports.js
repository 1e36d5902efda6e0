/**
 * An esbuild plug-in that puts other code in the place of some imports.
 * @param {RegExp} filter matches the names that they are imported by
 * @param {string} contents
 * @returns {import('esbuild').Plugin}
 */
export function replaceImports(filter, contents) {
  const namespace = filter.source;
  return {
    name: 'replace-imports',
    setup(build) {
      build.onResolve({ filter }, () => ({ path: 'replaced', namespace }));
      build.onLoad({ filter: /./, namespace }, () => ({ contents }));
    },
  };
}
