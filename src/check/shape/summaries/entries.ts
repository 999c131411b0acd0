// The heaps in which the procedures of a model are called, cut down to what each can reach.
import type { Value } from '../../../logic/value.js';
import type { Model, Process, Variable } from '../../../program/model.js';
import { allCode, edgesOf } from '../../../program/traverse.js';
import { cached } from '../../../support/cached.js';
import type { Task } from '../../../support/task.js';
import type { ShapeGraph } from '../graph.js';
import { current, type Shape, shapeOf, widened } from '../heap/shape.js';
import { TooShared } from '../region/automaton.js';
import { Stepper } from '../steps.js';
import { Body, type CallEdge, ghost, isCall } from './body.js';

/** A procedure, as the processes that do not use `self` run it, or as one that does. */
export interface Callee {
  readonly body: Body;
  readonly process?: Process;
  /** The arguments, under the names of the parameters. */
  readonly inputs: readonly Variable[];
  /** A name that no other variable of the summary has. */
  readonly freshName: (stem: string) => string;
}

export interface Entries {
  /** Their stores have the inputs and the globals of the body. */
  readonly shapes: Map<string, Shape>;
  /** False if the heap of some call could not be cut out. */
  complete: boolean;
}

export function calleesOf(model: Model): Map<CallEdge, Callee> {
  const known = new Map<string, Callee>();
  const callees = new Map<CallEdge, Callee>();
  for (const process of allCode(model)) {
    for (const call of edgesOf([process]).filter(isCall)) {
      const { procedure, parameters } = call.mark;
      const callee = cached(known, `${procedure} ${process.usesSelf ? process.name : ''}`, () => {
        const body = new Body(process, call, model.variables);
        const taken = new Set(body.globals.map(({ name }) => name));
        const freshName = (stem: string): string => {
          if (taken.has(stem)) return freshName(`${stem}_`);
          taken.add(stem);
          return stem;
        };
        const inputs = parameters.map(({ name, type, initial }) =>
          ghost(freshName(name.slice(name.lastIndexOf('.') + 1)), type, initial),
        );
        return { body, process: process.usesSelf ? process : undefined, inputs, freshName };
      });
      callees.set(call, callee);
    }
  }
  return callees;
}

/** Runs each step of a finished graph again, and notes the state after each call. */
export function* entriesIn(graph: ShapeGraph, callees: ReadonlyMap<CallEdge, Callee>): Task<Map<Callee, Entries>> {
  const { domain, truth, view } = graph;
  const found = new Map<Callee, Entries>();
  const stepper = new Stepper(domain, truth, view, {
    follows(edge, _, state, { regions }) {
      if (!isCall(edge)) return state;
      const callee = callees.get(edge) as Callee;
      const entries = cached(found, callee, () => ({ shapes: new Map(), complete: true }));
      const held = ({ name }: Variable): Value => state.store.get(name) as Value;
      const store = new Map([
        ...callee.inputs.map(({ name }, index) => [name, held(edge.mark.parameters[index])] as const),
        ...callee.body.globals.map((each) => [each.name, held(each)] as const),
      ]);
      try {
        const local = shapeOf({ ...state, store, control: [0], allocated: false }, regions);
        for (const { shape, key } of domain.fold(local)) {
          const known = entries.shapes.get(key);
          entries.shapes.set(key, known ? (widened(known, shape, domain.automaton.languages) ?? known) : shape);
        }
      } catch (error) {
        if (!(error instanceof TooShared)) throw error;
        entries.complete = false;
      }
      return state;
    },
  });
  for (const { shape, inside } of graph.nodes) {
    const { control, fault } = current(shape);
    const starts = inside
      ? [[inside.process, inside.control] as const]
      : domain.model.processes.map((process) => [process, control[process.index]] as const);
    for (const start of fault === undefined ? starts : []) Array.from(stepper.cases(shape, [start], (each) => each));
    if (domain.budget.due()) yield;
  }
  return found;
}
