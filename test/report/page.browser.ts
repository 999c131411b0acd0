// The page in a real browser: Chromium from the PATH, or the one that CHROMIUM names.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { ltlmem, scratch } from '../harness/cli.js';

const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim(),
  args: [
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
    '--disable-quic',
    '--no-first-run',
  ],
});
afterAll(() => browser.close());

async function open(args, { input, colorScheme = 'light' } = {}) {
  const path = join(scratch(), 'page.html');
  ltlmem([...args, '--html', path], { input });
  const page = await browser.newPage({ colorScheme, offline: true, viewport: { width: 1280, height: 860 } });
  const [errors, requests] = [[], []];
  page.on('pageerror', (error) => errors.push(error));
  page.on('request', (request) => requests.push(request.url()));
  await page.goto(pathToFileURL(path).href);
  onTestFinished(async () => {
    await page.close();
    expect([errors, requests.length]).toEqual([[], 1]);
  });
  return page;
}

const boxes = (page) =>
  page.$$eval('.cell', (cells) =>
    Object.fromEntries(
      cells.map((cell) => [
        cell.dataset.address,
        ['x', 'y'].map((key) => cell.querySelector('.box').getAttribute(key)),
      ]),
    ),
  );

test('it plays the ABA bug', async () => {
  const page = await open(['check', 'models/treiber-aba.ptr']);
  expect(await page.locator('#verdicts button').allTextContents()).toEqual([
    'holdsno_error',
    'holdsno_deadlock',
    'violatedtop_is_live',
  ]);
  const first = await boxes(page);
  for (let step = 0; step < 3; step++) await page.keyboard.press('ArrowRight');
  expect(await page.textContent('#counter')).toContain('State 3 ');
  expect(await page.locator('.cell.dangling').count()).toBe(1);
  expect(await page.textContent('.line.ran')).toContain('free t');
  expect(await page.locator('.process').allTextContents()).toEqual(['popper ▸', 'other ▸']);
  expect(await page.locator('.value').allTextContents()).toEqual(['false', 'true', 'false', 'true']);
  await page.keyboard.press('End');
  expect(await page.locator('.value').allTextContents()).toEqual(['false', 'false', 'false', 'false']);
  expect(await page.locator('#variables .changed').allTextContents()).toEqual(['top = @1']);
  expect(await boxes(page)).toEqual(first);
  await page.click('#verdicts button');
  expect(await page.isVisible('#player')).toBe(false);
});

test('the timeline marks the whole loop, and stepping goes round it', async () => {
  const page = await open(['sat', '-f', "x = null && X G (x != null && x != x' && x != x'' && x.next = x')"]);
  const [slider, loop] = [await page.locator('#slider').boundingBox(), await page.locator('.loop').boundingBox()];
  expect(loop.x + loop.width).toBeCloseTo(slider.x + slider.width, 0);
  await page.mouse.click(loop.x + 3, loop.y + 8);
  const start = await page.textContent('#counter');
  await page.keyboard.press('End');
  await page.keyboard.press('ArrowRight');
  expect([await page.textContent('#counter'), start.startsWith('State 0 ')]).toEqual([start, false]);
});

test('50 cells and 1,000 steps fit, in the dark', async () => {
  const input = `allow leak; var x, y, t, n: 0..50, laps: 0..5;
    init { while n < 50 { x := new {next: x}; n := n + 1; } }
    process p { while laps < 5 { while x != null { t := x.next; x.next := y; y := x; x := t; } atomic { x := y.next; y := null; laps := laps + 1; } } }
    property never: G !done;`;
  const page = await open(['check', '-'], { input, colorScheme: 'dark' });
  const first = await boxes(page);
  await page.keyboard.press('End');
  expect(await page.textContent('#counter')).toMatch(/State 1\d\d\d /);
  expect(await boxes(page)).toEqual(first);
  expect([new Set(Object.values(first).map(String)).size, await page.locator('.cell.garbage').count()]).toEqual([
    50, 5,
  ]);
  expect(await page.$eval('#heap-view', (view) => view.scrollWidth <= view.clientWidth)).toBe(true);
  expect(await page.$eval('body', (body) => getComputedStyle(body).backgroundColor)).toBe('rgb(18, 22, 30)');
});

test("the user's text stays text", async () => {
  const comment = '/* </script><b id="injected">&amp;<!-- */';
  const page = await open(['check', '-', '-f', `G ${comment} !err`], {
    input: `var x; process p { free ${comment} x; }`,
  });
  await page.keyboard.press('End');
  expect(await page.locator('#injected').count()).toBe(0);
  for (const part of ['#source', '#formula', '#step']) expect(await page.textContent(part)).toContain(comment);
});
