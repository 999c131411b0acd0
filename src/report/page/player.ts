// Shows one state of a lasso at a time: its heap, its step, its variables and its places in the source.
import { stackLines } from '../call-stack.js';
import { idleVariables } from '../changes.js';
import { type Layout, layoutOf } from '../heap/layout.js';
import { type Addressing, isPointer } from '../heap/pointers.js';
import { heapSvg } from '../heap/svg.js';
import type { JsonState, JsonTrace } from '../json-types.js';
import { closingState, closingText, stepText } from '../steps.js';
import type { PageEntry } from './data.js';
import { byId, element } from './dom.js';
import { drawLanes, markCalls } from './lanes.js';
import { drawTimeline, moveCursor } from './timeline.js';

const PLAY_MS = 600;
const MAX_CALLS = 50;
/** The heap is scaled to fit its pane, but stays readable: past this it scrolls. */
const SCALE = { least: 0.6, most: 1.3 };

/** One line for the globals, and one for each process, without the procedures that it is not in. */
function showVariables(state: JsonState, before: JsonState | undefined, first: JsonState): void {
  const idle = idleVariables(state, first);
  const lines = new Map<string, HTMLElement>();
  for (const [name, value] of Object.entries(state.store)) {
    if (idle.has(name)) continue;
    const owner = state.at ? name.slice(0, Math.max(0, name.indexOf('.'))) : '';
    if (!lines.has(owner)) lines.set(owner, element('div', '', ...(owner ? [element('b', '', owner)] : [])));
    const changed = before && before.store[name] !== value ? 'changed' : '';
    const dangling = isPointer(value) && !state.heap[value] ? 'dangling' : '';
    const shortName = owner ? name.slice(owner.length + 1) : name;
    lines.get(owner)?.append(element('code', `${changed} ${dangling}`, `${shortName} = ${value}`));
  }
  byId('variables').replaceChildren(...lines.values());
  byId('variables').hidden = lines.size === 0;
}

function showStacks(trace: JsonTrace, state: JsonState): void {
  const stacks = Object.entries(state.stacks ?? {}).map(([process, stack]) => {
    const calls = stackLines(trace, state, stack, MAX_CALLS).map((call) =>
      element('li', '', element('code', '', call)),
    );
    return element('div', '', element('b', '', process), ` depth ${stack.depth}`, element('ol', '', ...calls));
  });
  byId('stacks').replaceChildren(...(stacks.length > 0 ? stacks : ['no recursive call is open']));
  byId('stack-card').hidden = !trace.frames;
}

/** Scrolls a pane, and not the page, until a part of it is in view. */
function reveal(pane: HTMLElement, part: Element | null | undefined): void {
  if (!part) return;
  const [outer, inner] = [pane.getBoundingClientRect(), part.getBoundingClientRect()];
  if (inner.top < outer.top || inner.bottom > outer.bottom)
    pane.scrollTop += inner.top - outer.top - Math.max(0, outer.height - inner.height) / 2;
  if (inner.left < outer.left || inner.right > outer.right)
    pane.scrollLeft += inner.left - outer.left - Math.max(0, outer.width - inner.width) / 2;
}

function showPositions({ at = {}, step }: Pick<JsonState, 'at' | 'step'>): void {
  const source = byId('source');
  for (const old of source.querySelectorAll('.process')) old.remove();
  for (const old of source.querySelectorAll('.ran, .next')) old.classList.remove('ran', 'next');
  for (const [process, place] of Object.entries(at)) {
    const line = place && source.children[place.line - 1];
    line?.classList.add('next');
    line?.lastElementChild?.prepend(element('span', 'process', `${process} ▸`));
  }
  const ran = step && source.children[step.line - 1];
  ran?.classList.add('ran');
  reveal(source, ran ?? source.querySelector('.next'));
}

/** Marks one line of the source, or none. */
export function showLine(line: number | undefined): void {
  showPositions({ at: line ? { here: { line, column: 1 } } : {} });
}

export class Player {
  private index = 0;
  private timer?: number;
  /** The trace's states, and then the one that its closing step leads to. */
  private readonly states: readonly JsonState[];
  private readonly layout: Layout;

  constructor(
    private readonly entry: PageEntry,
    private readonly trace: JsonTrace,
    addressing: Addressing,
  ) {
    const closing = closingState(trace);
    this.states = closing ? [...trace.states, closing] : trace.states;
    this.layout = layoutOf(this.states, addressing, entry.focus);
    const [width, height] = [Math.max(this.layout.width, 160), Math.max(this.layout.height, 40)];
    byId('heap').setAttribute('viewBox', `0 0 ${width} ${height}`);
    Object.assign(byId('heap').style, {
      minWidth: `${width * SCALE.least}px`,
      minHeight: `${height * SCALE.least}px`,
      maxWidth: `${width * SCALE.most}px`,
      maxHeight: `${height * SCALE.most}px`,
    });
    byId('heap-card').style.flexGrow = `${Math.min(2.2, Math.max(0.9, width / 450))}`;
    drawTimeline(trace, entry.truths);
    drawLanes(trace.history, (state) => this.go(state));
    this.goToFocus();
    reveal(byId('lanes'), byId('lanes').querySelector('.culprit'));
  }

  goToFocus(): void {
    this.go(this.entry.focus);
  }

  /** Goes to one of the trace's own states. */
  go(index: number): void {
    this.show(Math.max(0, Math.min(index, this.trace.states.length - 1)));
  }

  /** A step forward from the last state goes round the loop. */
  move(steps: number): void {
    const { states, loop, unfinished } = this.trace;
    if (steps !== 1 || unfinished) this.go(this.index + steps);
    else if (this.index === states.length) this.show(loop + 1);
    else this.show(this.index + 1 < this.states.length ? this.index + 1 : loop);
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

  private show(index: number): void {
    this.index = index;
    const [state, before] = [this.states[index], this.states[index - 1] as JsonState | undefined];
    const number = index < this.trace.states.length ? index : this.trace.loop;
    // Only this function's own markup goes in, and it escapes every name.
    byId('heap').innerHTML = heapSvg(this.layout, index, state, before);
    byId('counter').textContent = `State ${number} of 0–${this.trace.states.length - 1}`;
    this.showStep(state);
    moveCursor(number, this.entry.truths);
    markCalls(this.trace.history, index);
    showVariables(state, before, this.states[0]);
    showStacks(this.trace, state);
    showPositions(state);
    reveal(byId('variables'), byId('variables').querySelector('.changed'));
    reveal(byId('heap-view'), byId('heap').querySelector('.mark'));
  }

  private showStep({ step, flags, fault }: JsonState): void {
    const { index, trace } = this;
    const what = index === 0 ? 'the first state' : flags ? 'nothing changes' : '';
    const notes = [
      ...(flags ?? []).map((flag) => [flag, flag === 'err' ? `fault: ${fault}` : flag]),
      index === trace.settledAt && ['settles', 'this state settles it'],
      index === trace.loop &&
        trace.settledAt === undefined && ['turn', `the ${trace.grows ? 'growing ' : ''}loop starts here`],
      index === trace.states.length && ['turn', `closing step: ${closingText(trace)}`],
    ];
    byId('step').replaceChildren(
      step ? element('code', '', stepText(step)) : what,
      ...notes.flatMap((note) => (note ? element('span', `flag ${note[0]}`, note[1]) : [])),
    );
  }
}
