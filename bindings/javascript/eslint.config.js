import js from '@eslint/js';
import globals from 'globals';

export default [
  { ignores: ['dist', 'src/generated'] },
  js.configs.recommended,
  { rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  { files: ['src/**'], languageOptions: { globals: globals['shared-node-browser'] } },
  {
    files: [
      'src/{start-worker,maplibre,leaflet}.js',
      'src/layer/**',
      'page/**',
      'test/{browser,dependant}/**',
      'scripts/bench/*',
    ],
    languageOptions: { globals: globals.browser },
  },
  { files: ['scripts/**', 'test/**'], languageOptions: { globals: globals.node } },
];
