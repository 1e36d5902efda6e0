// Someone who uses harness.js's page. Each action waits until the markers are at rest, and gives them.
import { screenshot } from './driver.js';

export const VIEWPORT = { width: 800, height: 500 };

/** Its `page` is set before the first test. */
export function visitorOf(browser, hostName) {
  const run = (...call) => visitor.page.evaluate(...call);
  const settled = () => run(() => rest());
  const visitor = {
    host: hostName,
    run,
    settled,
    showing: (...given) => run((given) => show(...given), given),
    click: ({ x, y }, options) => visitor.page.mouse.click(x, y, options).then(settled),
    hover: ({ x, y }) => visitor.page.mouse.move(x, y).then(settled),
    press: (key) => visitor.page.keyboard.press(key).then(settled),
    heard: (pattern) => run((pattern) => events.map(({ type }) => type).filter((type) => type.match(pattern)), pattern),
    focused: () => run(() => document.activeElement.ariaLabel),
    screenshot: (name) => screenshot(visitor.page, `${browser}-${hostName}-${name}`),

    async resize(viewport = VIEWPORT) {
      await visitor.page.setViewport(viewport);
      await run(() => host.resize());
    },

    /** The text of each open popup, and where its tip is. Leaflet's fade out as they close. */
    popups: () =>
      visitor.page.$$eval('.maplibregl-popup, .leaflet-popup', (popups) =>
        popups
          .filter(({ style }) => style.opacity !== '0')
          .map((popup) => ({
            text: popup.textContent.replace('×', ''),
            ...middleOf(popup.querySelector('[class$=-tip]')),
          })),
      ),
  };
  return visitor;
}
