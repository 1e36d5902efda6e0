import assert from 'node:assert/strict';
import { test } from 'node:test';
import { repositoryFile } from './data.js';

test("the repository's package.json, which an install from git reads, offers what the package's does", () => {
  const own = JSON.parse(repositoryFile('bindings/javascript/package.json'));
  const root = JSON.parse(repositoryFile('package.json').replaceAll('bindings/javascript/', ''));
  // The inner manifest says that the files beside it are ES modules.
  own.files.push('package.json');
  for (const key of [
    'name',
    'version',
    'exports',
    'files',
    'dependencies',
    'peerDependencies',
    'peerDependenciesMeta',
  ]) {
    assert.deepEqual(root[key], own[key], key);
  }
});
