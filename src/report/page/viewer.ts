// The script of the page. It runs in the browser, and reads the data that stands beside it.
import type { JsonState, JsonTrace } from '../json-types.js';
import type { PageData, PageEntry } from './data.js';
import { heapSvg, sizeOf } from './heap-svg.js';
import { type Layout, layoutOf } from './layout.js';

const PLAY_MS = 600;
const SVG = 'http://www.w3.org/2000/svg';

const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;
const data: PageData = JSON.parse(byId('data').textContent ?? '');

function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** A strip with one unit for each state, filled where `bits` has a 1. */
function strip(bits: string): SVGElement {
  const svg = document.createElementNS(SVG, 'svg');
  svg.setAttribute('viewBox', `0 0 ${bits.length} 1`);
  svg.setAttribute('preserveAspectRatio', 'none');
  const path = svg.appendChild(document.createElementNS(SVG, 'path'));
  path.setAttribute(
    'd',
    Array.from(bits.matchAll(/1+/g), (run) => `M${run.index} 0h${run[0].length}v1h-${run[0].length}z`).join(''),
  );
  return svg;
}

class Player {
  private index = 0;
  /** The state that was left by a step forward; otherwise the one before this one. */
  private from = -1;
  private timer?: number;
  private readonly layout: Layout;
  private readonly values: HTMLElement[] = [];

  constructor(
    private readonly entry: PageEntry,
    private readonly trace: JsonTrace,
  ) {
    this.layout = layoutOf(trace.states, data.addressing);
    const { width, height } = sizeOf(this.layout);
    const heap = byId('heap');
    heap.setAttribute('viewBox', `0 0 ${Math.max(width, 200)} ${height}`);
    heap.style.maxWidth = `${Math.max(width, 200) * 1.25}px`;
    heap.style.minWidth = `${width * 0.6}px`;
    byId('heap-card').style.flexBasis = `${Math.min(780, Math.max(400, width * 0.7))}px`;
    this.drawTimeline();
    this.go(0);
  }

  go(index: number, from = index - 1): void {
    this.index = Math.max(0, Math.min(index, this.trace.states.length - 1));
    this.from = this.index === index ? from : this.index - 1;
    const [state, before] = [this.trace.states[this.index], this.trace.states[this.from] as JsonState | undefined];
    // Only this function's own markup goes in, and it escapes every name.
    byId('heap').innerHTML = heapSvg(this.layout, this.index, state, this.from < this.index ? before : undefined);
    this.showStep(state);
    this.showVariables(state, before);
    this.showPositions(state);
    byId('timeline').style.setProperty('--at', `${this.index}`);
    byId('slider').setAttribute('aria-valuenow', `${this.index}`);
    for (const [row, value] of this.values.entries()) {
      value.textContent = this.entry.truths[row].bits[this.index] === '1' ? 'true' : 'false';
      value.className = `value ${value.textContent}`;
    }
  }

  move(steps: number): void {
    const { states, loop, unfinished } = this.trace;
    if (steps === 1 && this.index === states.length - 1 && !unfinished) this.go(loop, this.index);
    else this.go(this.index + steps);
  }

  play(on = this.timer === undefined): void {
    window.clearInterval(this.timer);
    this.timer = on ? window.setInterval(() => this.move(1), PLAY_MS) : undefined;
    byId('play').textContent = on ? 'Pause' : 'Play';
  }

  seek(event: PointerEvent): void {
    const { left, width } = byId('slider').getBoundingClientRect();
    if (event.buttons === 1 && event.clientX >= left)
      this.go(Math.floor(((event.clientX - left) / width) * this.trace.states.length));
  }

  private drawTimeline(): void {
    const { states, loop, grows, settledAt, unfinished } = this.trace;
    const timeline = byId('timeline');
    timeline.style.setProperty('--count', `${states.length}`);
    timeline.classList.toggle('ruled', states.length <= 120);
    const span = (className: string, text: string, from: number, to: number): HTMLElement => {
      const part = element('div', className, text);
      part.title = text;
      Object.assign(part.style, {
        left: `${(100 * from) / states.length}%`,
        width: `${(100 * (to - from)) / states.length}%`,
      });
      return part;
    };
    const slider = byId('slider');
    slider.setAttribute('aria-valuemax', `${states.length - 1}`);
    slider.replaceChildren(
      ...(unfinished ? [] : [span('loop', grows ? '↻ loop, growing on every turn' : '↻ loop', loop, states.length)]),
      ...(settledAt === undefined ? [] : [span('settled', '', settledAt, settledAt + 1)]),
    );
    const rows = this.entry.truths.map(({ text, depth, bits }) => {
      const label = element('code', 'label', text);
      label.title = text;
      label.style.paddingLeft = `${Math.min(depth, 12) * 0.8}em`;
      this.values.push(element('span', 'value'));
      return element('div', 'row', label, this.values[this.values.length - 1], element('div', 'strip', strip(bits)));
    });
    byId('truths').replaceChildren(...rows);
  }

  private showStep(state: JsonState): void {
    const { states, loopStep, settledAt } = this.trace;
    const wrapped = this.from >= this.index;
    const step = wrapped ? loopStep : state.step;
    let what = step
      ? `${step.process} ran line ${step.line}`
      : this.index === 0 && !wrapped
        ? 'the first state'
        : data.source
          ? 'nothing changes'
          : '';
    if (wrapped) what += `${what && ', '}back to the start of the loop`;
    byId('counter').textContent = `State ${this.index} of 0–${states.length - 1}`;
    byId('step').replaceChildren(
      what,
      ...(state.flags ?? []).map((flag) =>
        element('span', `flag ${flag}`, flag === 'err' ? `fault: ${state.fault}` : flag),
      ),
      ...(this.index === settledAt ? [element('span', 'flag err', 'this state settles it')] : []),
    );
  }

  private showVariables(state: JsonState, before: JsonState | undefined): void {
    const items = Object.entries(state.store).map(([name, value]) => {
      const dangles = typeof value === 'string' && !state.heap[value];
      return element(
        'code',
        `${before && before.store[name] !== value ? 'changed' : ''} ${dangles ? 'dangling' : ''}`,
        `${name} = ${value}`,
      );
    });
    byId('variables').replaceChildren(...items);
  }

  private showPositions(state: JsonState): void {
    const source = byId('source');
    for (const old of source.querySelectorAll('.process')) old.remove();
    for (const old of source.querySelectorAll('.ran, .next')) old.classList.remove('ran', 'next');
    for (const [process, at] of Object.entries(state.at ?? {})) {
      const line = at && source.children[at.line - 1];
      line?.classList.add('next');
      line?.lastElementChild?.prepend(element('span', 'process', `${process} ▸`));
    }
    const step = this.from >= this.index ? this.trace.loopStep : state.step;
    const ran = step && source.children[step.line - 1];
    ran?.classList.add('ran');
    const focus = (ran ?? source.querySelector('.next')) as HTMLElement | null;
    const top = (focus?.offsetTop ?? 0) - source.scrollTop;
    if (focus && (top < 20 || top > source.clientHeight - 60))
      source.scrollTop = focus.offsetTop - source.clientHeight / 3;
  }
}

let player: Player | undefined;

function select(index: number): void {
  const entry = data.entries[index];
  for (const [place, button] of [...byId('verdicts').children].entries())
    button.setAttribute('aria-pressed', `${place === index}`);
  byId('formula').textContent = entry.formula;
  byId('grounds').textContent = `${entry.verdict}: ${entry.grounds}. ${entry.problem}`;
  byId('player').hidden = !entry.trace;
  player?.play(false);
  player = entry.trace && new Player(entry, entry.trace);
}

const ACTIONS: Readonly<Record<string, (active: Player) => void>> = {
  ArrowRight: (active) => active.move(1),
  ArrowLeft: (active) => active.move(-1),
  PageDown: (active) => active.move(25),
  PageUp: (active) => active.move(-25),
  Home: (active) => active.go(0),
  End: (active) => active.go(Number.MAX_SAFE_INTEGER),
  p: (active) => active.play(),
};

byId('verdicts').append(
  ...data.entries.map(({ name, verdict }, index) => {
    const button = element('button', '', element('span', `verdict ${verdict}`, verdict), name);
    button.addEventListener('click', () => select(index));
    return button;
  }),
);
byId('warnings').append(...data.warnings.map((warning) => element('li', '', warning)));
byId('source-card').hidden = !data.source;
byId('source').append(
  ...(data.source ?? []).map((text, index) =>
    element('div', 'line', element('span', 'number', `${index + 1}`), element('span', 'code', text)),
  ),
);
for (const button of document.querySelectorAll<HTMLElement>('[data-key]')) {
  button.addEventListener('click', () => player && ACTIONS[button.dataset.key as string](player));
}
document.addEventListener('keydown', (event) => {
  if (!player || event.altKey || event.ctrlKey || event.metaKey || !Object.hasOwn(ACTIONS, event.key)) return;
  event.preventDefault();
  ACTIONS[event.key](player);
});
for (const type of ['pointerdown', 'pointermove'] as const)
  byId('timeline').addEventListener(type, (event) => player?.seek(event));
const firstOf = (test: (entry: PageEntry) => boolean): number => data.entries.findIndex(test);
select(
  [firstOf(({ trace, verdict }) => !!trace && verdict === 'violated'), firstOf(({ trace }) => !!trace), 0].find(
    (index) => index >= 0,
  ) ?? 0,
);
