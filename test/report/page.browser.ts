// The page in a real browser: Chromium from the PATH, or the one that CHROMIUM names.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { ltlmem, scratch } from '../harness/cli.js';
import { HEAPS, modelWith } from './heaps.js';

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
  const page = await browser.newPage({ colorScheme, offline: true, viewport: { width: 1366, height: 768 } });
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
  await page.keyboard.press('Home');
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
  await page.keyboard.press('Home');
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

/** The parts that are not wholly in view: cut off by the window, or by a pane that scrolls. */
const outOfView = (page, selector) =>
  page.$$eval(selector, (parts) => {
    const isCut = (part) => {
      const inner = part.getBoundingClientRect();
      const frames = [new DOMRect(0, 0, innerWidth, innerHeight)];
      for (let pane = part.parentElement; pane; pane = pane.parentElement)
        if (getComputedStyle(pane).overflow !== 'visible') frames.push(pane.getBoundingClientRect());
      const inside = ({ left, right, top, bottom }) =>
        inner.left >= left - 1 && inner.right <= right + 1 && inner.top >= top - 1 && inner.bottom <= bottom + 1;
      return inner.width + inner.height === 0 || !frames.every(inside);
    };
    return parts.length === 0 ? ['nothing matches'] : parts.filter(isCut).map((part) => part.outerHTML);
  });

const ESSENTIALS = ['.cell', '#heap text', '.line.ran', '#formula', '#step > *', '[aria-pressed="true"]'];

test.each(Object.keys(HEAPS))('a %s opens at the violation, with every label whole and in view', async (shape) => {
  const page = await open(['check', '-'], { input: modelWith(HEAPS[shape]) });
  expect(await page.textContent('#step')).toContain('this state settles it');
  expect(await page.locator('.cell').count()).toBe(20);
  for (const selector of [...ESSENTIALS, '.arrow']) expect(await outOfView(page, selector), selector).toEqual([]);
  const faults = await page.$eval('#heap', (heap) => {
    const texts = [...heap.querySelectorAll('text')].map((text) => ({ text, box: text.getBBox() }));
    const within = (box, x, y, slack) =>
      x >= box.x - slack && x <= box.x + box.width + slack && y >= box.y - slack && y <= box.y + box.height + slack;
    const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && Math.abs(a.y - b.y) < a.height - 2;
    const points = [...heap.querySelectorAll('.arrow')].flatMap((arrow) =>
      Array.from({ length: arrow.getTotalLength() / 3 }, (_, index) => arrow.getPointAtLength(3 * index)),
    );
    return texts.flatMap(({ text, box }) => {
      const frame = text.closest('.cell')?.querySelector('.box').getBBox() ?? box;
      const fits = within(frame, box.x, box.y, 1) && within(frame, box.x + box.width, box.y + box.height, 1);
      const covered =
        texts.some((other) => other.text !== text && overlap(box, other.box)) ||
        points.some(({ x, y }) => within(box, x, y, 0));
      const readable = 12 * text.getScreenCTM().a >= 8;
      return fits && !covered && readable ? [] : text.textContent;
    });
  });
  expect(faults).toEqual([]);
});

test('a liveness violation opens at its loop, whose closing step is shown on the way round', async () => {
  const input = `${'\n'.repeat(200)}var x; process p { while true { x := new {next: x}; } } property q: F G x = null;`;
  const page = await open(['check', '-', '-p', 'q'], { input });
  expect(await page.textContent('#step')).toContain('the growing loop starts here');
  for (const selector of ESSENTIALS) expect(await outOfView(page, selector), selector).toEqual([]);
  const [start, cells] = [await page.textContent('#counter'), await page.locator('.cell').count()];
  await page.keyboard.press('End');
  await page.keyboard.press('ArrowRight');
  expect(await page.textContent('#step')).toMatch(/p, line 201: .*closing step: back to state \d+.*growing/);
  expect([await page.textContent('#counter'), await page.locator('.cell').count()]).toEqual([start, cells + 1]);
});

test('a counter-model of G opens where it first fails', async () => {
  const page = await open(['valid', '-f', 'G !(Y q && !q)']);
  expect(await page.textContent('#counter')).not.toMatch(/State 0 /);
  expect(await page.locator('.value').nth(1).textContent()).toBe('false');
});

test('a history has a lane for each process, in view with the rest, and a click goes to the end of a call', async () => {
  const page = await open(['check', 'models/lazy-list-bug.ptr']);
  for (const selector of [...ESSENTIALS, '.call', '#history-fault'])
    expect(await outOfView(page, selector), selector).toEqual([]);
  expect(await page.locator('#lanes b').allTextContents()).toEqual(['thread[0]', 'thread[1]']);
  expect(await page.textContent('#history-fault')).toContain(await page.textContent('.culprit.current code'));
  const { calls } = await page.$eval('#data', (data) => JSON.parse(data.textContent).entries.at(-1).trace.history);
  const bars = await page.$$eval('.call', (all) => all.map((bar) => bar.getBoundingClientRect().toJSON()));
  for (const [a, first] of calls.entries())
    for (const [b, second] of calls.entries()) expect(bars[a].right <= bars[b].left).toBe(first.end < second.start);
  const ended = calls.findIndex(({ end }) => end !== undefined);
  await page.locator('.call').nth(ended).click();
  expect(await page.textContent('#counter')).toContain(`State ${calls[ended].end} `);
});

test('invariants are drawn with one box for each region, whose exits are arrows', async () => {
  const page = await open(['invariants', 'models/partition.ptr']);
  const figure = page.locator('figure', { hasText: 'dll_seg' });
  expect(await figure.locator('.region .name').allTextContents()).toEqual([
    'dll_seg(jobs, …)',
    'dll(main.p, …)',
    'dll(first, …)',
  ]);
  expect(await figure.locator('.pointer title').allTextContents()).toEqual([
    'dll_seg(jobs, …).end = main.p',
    'dll(main.p, …).back = v1',
  ]);
  expect(await page.textContent('#predicates')).toContain('predicate dll_seg(x, back, last, end)');
  expect(await page.textContent('.line.next')).toContain('walk: while');
  expect(await outOfView(page, '.region')).toEqual([]);
  expect(await page.isVisible('#controls')).toBe(false);
});

test('an unknown shows its shape, beside the lassos of other properties', async () => {
  const input = `var x, y; requires ls(x, null) * y |-> x; process p { free y; }
    property hard: G (done -> (ls(x, null) -* ls(x, null) * true)); witness ends: F done;`;
  const page = await open(['check', '-', '--timeout', '3'], { input });
  await page.click('button:has-text("hard")');
  expect(await page.locator('#gallery .region .name').allTextContents()).toEqual(['ls(x, …)']);
  expect(await page.locator('#gallery .dangling .name').allTextContents()).toEqual(['y']);
  await page.click('button:has-text("ends")');
  expect([await page.isVisible('#shapes-card'), await page.isVisible('#heap-card')]).toEqual([false, true]);
});

test('the call stack follows the state, and the cells that it holds are reachable', async () => {
  const input = 'proc f(n: 0..2) { var t; t := new; f(n + 1); } process p { f(0); }';
  const page = await open(['check', '-', '-p', 'no_error'], { input });
  expect(await page.locator('#stacks li').allTextContents()).toEqual([
    'f(n = 2, t = @3), called at line 1',
    'f(n = 1, t = @2), called at line 1',
    'f(n = 0, t = @1), called at line 1',
  ]);
  expect(await page.locator('.cell.garbage').count()).toBe(0);
  await page.keyboard.press('Home');
  expect(await page.textContent('#stacks')).toBe('no recursive call is open');
});
