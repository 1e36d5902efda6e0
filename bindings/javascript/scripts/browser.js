// Starts a headless browser: Chromium or Firefox, named by CHROMIUM or FIREFOX, or found on the PATH.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import puppeteer from 'puppeteer-core';

const PROGRAMS = { chromium: ['chromium', 'chromium-browser', 'google-chrome'], firefox: ['firefox-esr', 'firefox'] };
const CHROMIUM_FLAGS = ['--no-sandbox', '--disable-gpu', '--enable-unsafe-swiftshader', '--disable-component-update'];

/** @param {'chromium' | 'firefox'} name */
function find(name) {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  const paths = folders.flatMap((folder) => PROGRAMS[name].map((program) => join(folder, program)));
  const found = process.env[name.toUpperCase()] ?? paths.find((path) => existsSync(path));
  if (!found) throw new Error(`${name} is not on the PATH: install it, or set ${name.toUpperCase()}`);
  return found;
}

/**
 * @param {'chromium' | 'firefox'} name
 * @param {{ reducedMotion?: boolean }} [options]
 */
export function launch(name, { reducedMotion = false } = {}) {
  const common = {
    executablePath: find(name),
    timeout: 120_000,
    protocolTimeout: Number(process.env.BROWSER_TIMEOUT ?? 300) * 1000,
  };
  if (name === 'chromium') {
    return puppeteer.launch({
      ...common,
      args: [...CHROMIUM_FLAGS, ...(reducedMotion ? ['--force-prefers-reduced-motion'] : [])],
    });
  }
  const extraPrefsFirefox = { 'webgl.force-enabled': true, 'ui.prefersReducedMotion': Number(reducedMotion) };
  return puppeteer.launch({ ...common, browser: 'firefox', extraPrefsFirefox });
}
