import js from '@eslint/js';
import globals from 'globals';

export default [
  { ignores: ['dist', 'src/generated'] },
  js.configs.recommended,
  { rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  { files: ['src/**'], languageOptions: { globals: globals['shared-node-browser'] } },
  {
    files: ['src/start-worker.js', 'page/**', 'test/browser.js', 'test/page.js'],
    languageOptions: { globals: globals.browser },
  },
  { files: ['scripts/**', 'test/**'], languageOptions: { globals: globals.node } },
];
