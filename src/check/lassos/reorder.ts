// Makes a run change process less often, by moving a process's next steps forward past those of others.
// Each move is run again by the interpreter, and kept only if it ends in the same state and still shows the verdict.
import { type Configuration, sameContents } from '../../program/run/configuration.js';
import { repeatOf, stepsOf } from '../../program/run/interpreter.js';
import { take } from '../../support/iterate.js';
import type { Task } from '../../support/task.js';
import type { RunReader } from '../../trace/model-run.js';

/** Reordering stops after the interpreter has taken this many steps. */
const MOST_WORK = 20_000;
const CHOICES_TRIED = 64;

/** A step as a process and the place of its outcome among those that the process has. A repeat has no process. */
interface Choice {
  readonly process?: number;
  readonly outcome: number;
}

/** How often the process changes from one step to the next. */
export function switchesIn(states: readonly { readonly step?: { readonly process: unknown } }[]): number {
  const movers = states.flatMap(({ step }) => (step ? [step.process] : []));
  return movers.filter((mover, index) => index > 0 && mover !== movers[index - 1]).length;
}

class Reordering {
  /** `choices[i]` leads from `run[i]` to `run[i + 1]`. */
  private choices: Choice[];
  private work = 0;

  constructor(
    public run: readonly Configuration[],
    private readonly marks: readonly number[],
    private readonly isValid: (run: readonly Configuration[]) => boolean,
    private readonly reader: RunReader,
  ) {
    this.choices = run.slice(1).map((next, index) => ({
      process: next.step?.process,
      outcome: this.outcomes(run[index], next.step?.process, CHOICES_TRIED).findIndex(
        (state) => `${state.control}` === `${next.control}` && state.fault === next.fault && sameContents(state, next),
      ),
    }));
  }

  /** Between two marks, lets each process go on for as long as it can. */
  *improve(from: number, to: number): Task<void> {
    const processAt = (index: number): number | undefined => this.choices[index].process;
    for (let at = Math.max(1, from); at < to && this.work < MOST_WORK; at++) {
      const process = processAt(at - 1);
      if (processAt(at) === process) continue;
      let start = at;
      while (start < to && processAt(start) !== process) start++;
      let count = 0;
      while (start + count < to && processAt(start + count) === process) count++;
      while (count > 0 && !this.move(start, count, at)) count >>= 1;
      if (this.reader.budget.due()) yield;
    }
  }

  /** Moves `count` steps from `start` forward to `at`, if that changes nothing that matters. */
  private move(start: number, count: number, at: number): boolean {
    const { reader, run: old } = this;
    const choices = this.choices.toSpliced(start, count).toSpliced(at, 0, ...this.choices.slice(start, start + count));
    const run = old.slice(0, at + 1);
    // What the last step allocated or leaked is no part of where the steps have led.
    const keyOf = (state: Configuration): string => reader.keyAt([repeatOf(state)], 0);
    for (let index = at; index < choices.length; index++) {
      const { process, outcome } = choices[index];
      const next = this.outcomes(run[index], process, outcome + 1)[outcome];
      if (!next) return false;
      const isCompared = run.push(next) === start + count + 1 || this.marks.includes(index + 1);
      if (isCompared && keyOf(next) !== keyOf(old[index + 1])) return false;
    }
    if (!this.isValid(run)) return false;
    [this.run, this.choices] = [run, choices];
    return true;
  }

  private outcomes(state: Configuration, process: number | undefined, count: number): Configuration[] {
    const { reader } = this;
    this.work++;
    if (process === undefined) return [repeatOf(state)];
    return take(stepsOf(reader.model.processes[process], state, reader.environmentAfter([state])), count);
  }
}

/** No step is moved past one of the places in `marks`, of which the last is the end of the run. */
export function* reordered(
  run: readonly Configuration[],
  marks: readonly number[],
  isValid: (run: readonly Configuration[]) => boolean,
  reader: RunReader,
): Task<readonly Configuration[]> {
  const reordering = new Reordering(run, marks, isValid, reader);
  for (const [index, mark] of marks.entries()) yield* reordering.improve(marks[index - 1] ?? 0, mark);
  return reordering.run;
}
