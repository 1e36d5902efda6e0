// The pointer and the keyboard.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PIXEL, close, point } from '../../data.js';
import { counts, inRow, overlaps } from '../driver.js';

export function pointing(visitor) {
  const { run, settled, showing, heard, focused, click, press } = visitor;

  test('hovering outlines a cluster, and a click zooms to where it has split', async () => {
    const features = [
      [0, 0],
      [60, 0],
      [0, 60],
    ].map(([x, y]) => point([x * PIXEL, y * PIXEL]));
    await run((features) => show(features, { size: 100, draw() {} }), features);
    const [marker] = await settled();
    assert.equal((await run(() => ink())).pixels, 0);
    await visitor.page.mouse.move(marker.x, marker.y);
    await settled();
    const { left, right, pixels } = await run(() => ink());
    close(right - left, 62, 2);
    close(pixels, 2000, 250);
    assert.ok((await click(marker)).length > 1);
    close(await run(() => host.zoom()), 10 + Math.log2(100 / Math.hypot(60, 30)) + 0.5, 0.07);
    assert.deepEqual(await heard('click'), ['clusterclick']);
  });

  test('a listener can keep a click from zooming, and list the leaves', async () => {
    const [marker] = await showing(inRow(0, 10, 20));
    await run(() => void layer.on('clusterclick', (event) => event.preventDefault()));
    assert.deepEqual(counts(await click(marker)), [3]);
    const leaves = await run(() => layer.getLeaves(events.findLast(({ marker }) => marker).marker));
    assert.deepEqual(leaves.map(({ id }) => id).sort(), [0, 1, 2]);
  });

  test('a click spreads a stack a page at a time, and Escape closes it', async () => {
    const [stack] = await showing(inRow(...Array(70).fill(0)));
    const spread = await click(stack);
    await visitor.screenshot('stack');
    assert.deepEqual([spread.length, overlaps(spread)], [61, 0]);
    await click(spread[5]);
    assert.equal(await run(() => events.find(({ type }) => type === 'click').feature.id), spread[5].feature.id);
    assert.equal((await click(stack)).length, 11);
    assert.equal((await press('Escape')).length, 1);
  });

  test('markers are reached and opened by keyboard, and have names', async () => {
    await showing(inRow(-200, 0, 0, 200, 205));
    await run(() => document.querySelector('[tabindex="0"]').focus());
    const names = [];
    for (const key of ['Tab', 'ArrowRight', 'ArrowRight', 'Home']) {
      await press(key);
      names.push(await focused());
    }
    assert.deepEqual(names, ['P0', '2 points including P1', '2 points including P3', 'P0']);
    await press('Enter');
    await press('Escape');
    assert.deepEqual(await heard('^click|deselect'), ['click', 'deselect']);
    await press('ArrowRight');
    assert.equal((await press(' ')).length, 5);
    assert.equal(await run(() => document.activeElement.ariaExpanded), 'true');
    await press('Escape');
    await press('End');
    await press('Enter');
    assert.deepEqual(counts(await settled()), [1, 1]);
    assert.match(await focused(), /^P[34]$/);
  });

  test('a large stack spreads within the screen and over nothing, and says which page it shows', async () => {
    const label = () => visitor.page.$eval('.gsq-page', ({ textContent, hidden }) => (hidden ? '' : textContent));
    for (const [width, east] of [
      [800, 370],
      [360, 0],
    ]) {
      await visitor.resize({ width, height: 500 });
      const before = await showing(inRow(...Array(150).fill(east), east - 60, east - 130));
      const stack = before.find(({ count }) => count === 150);
      for (const page of ['1–60 of 150', '61–120 of 150', '121–150 of 150']) {
        const markers = await click(stack);
        assert.deepEqual([await label(), overlaps(markers)], [page, 0]);
        const spread = markers.filter(({ spread }) => spread);
        assert.equal(spread.length, page.startsWith('121') ? 30 : 60);
        assert.ok(spread.every(({ x, y, width: side }) => Math.min(x, y, width - x, 500 - y) >= side / 2));
      }
      assert.deepEqual([(await click(stack)).length, await label()], [3, '']);
    }
    await visitor.resize();
  });

  test('of two layers only the later, which is on top, gets a click', async () => {
    await showing(inRow(0));
    await run(async (features) => {
      globalThis.upper = new host.Layer(features).addTo(host.map);
      globalThis.upper.on('click', () => events.push({ type: 'upper' }));
      await new Promise((resolve) => globalThis.upper.once('idle', resolve));
    }, inRow(12));
    await click({ x: 406, y: 250 });
    await click({ x: 392, y: 250 });
    await run(() => void globalThis.upper.remove());
    assert.deepEqual(await heard('^click|upper'), ['upper', 'click']);
  });

  test('points and clusters have right clicks', async () => {
    for (const marker of await showing(inRow(0, 200, 205)).then((markers) => markers.sort((a, b) => a.x - b.x)))
      await click(marker, { button: 'right' });
    await click({ x: 100, y: 100 }, { button: 'right' });
    assert.deepEqual(await heard('click|menu'), ['contextmenu', 'clustercontextmenu']);
  });

  test('a drag that starts on a marker pans, and is no click', async () => {
    const [marker] = await showing(inRow(0));
    const { mouse } = visitor.page;
    await mouse.move(marker.x, marker.y);
    await mouse.down();
    await mouse.move(marker.x + 40, marker.y, { steps: 3 });
    await run(() => new Promise((resolve) => setTimeout(resolve, 200)));
    await mouse.up();
    assert.ok((await settled())[0].x > marker.x + 10);
    assert.deepEqual(await heard('click'), []);
  });
}
