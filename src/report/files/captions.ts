import { isPointer } from '../heap/pointers.js';
import type { JsonState, JsonTrace } from '../json-types.js';
import { closingState, stepText } from '../steps.js';

export interface CaptionedState {
  readonly state: JsonState;
  /** The step and the flags; the variables that are no pointers. */
  readonly caption: readonly [title: string, values: string];
}

function captioned(state: JsonState, name: string): CaptionedState {
  const { step, flags = [], fault, store } = state;
  const title = [
    step ? `${name}: ${stepText(step)}` : name,
    ...flags.map((flag) => (flag === 'err' ? `fault: ${fault}` : flag)),
  ];
  const values = Object.entries(store).flatMap(([variable, value]) =>
    isPointer(value) ? [] : `${variable} = ${value}`,
  );
  const depths = Object.entries(state.stacks ?? {}).map(([process, { depth }]) => `${process} at depth ${depth}`);
  return { state, caption: [title.join(' · '), [...values, ...depths].join(', ')] };
}

/** The states of a trace, and then the one after the closing step if that is not the loop's first state literally. */
export function captionedStates(trace: JsonTrace): CaptionedState[] {
  const closing = trace.loopState && closingState(trace);
  const states = trace.states.map((state, index) => captioned(state, `state ${index}`));
  return closing ? [...states, captioned(closing, 'closing step')] : states;
}
