import js from '@eslint/js';
import globals from 'globals';

export default [
  { ignores: ['dist', 'src/generated'] },
  js.configs.recommended,
  { rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  { files: ['src/**'], languageOptions: { globals: globals['shared-node-browser'] } },
  {
    files: [
      'src/{start-worker,maplibre,leaflet,react}.js',
      'src/{layer,maplibre,leaflet}/**',
      'page/**',
      'test/{browser,dependant}/**',
      'scripts/bench/*',
    ],
    languageOptions: { globals: globals.browser },
  },
  {
    // What test/browser/harness.js gives the functions that run in its page.
    files: ['test/browser/{driver,visitor,layers.test}.js', 'test/browser/layers/*'],
    languageOptions: {
      globals: Object.fromEntries(
        'L STYLE adopt distance events example frame host ink layer middleOf pixel raiseCone rest show towns useHost workers'
          .split(' ')
          .map((name) => [name, 'readonly']),
      ),
    },
  },
  { files: ['scripts/**', 'test/**'], languageOptions: { globals: globals.node } },
];
