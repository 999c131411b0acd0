// A shape as a symbolic heap in the formula language.
import type { Formula, Term } from '../../logic/formula.js';
import { type Address, isAddress, type Value } from '../../logic/value.js';
import type { Model } from '../../program/model.js';
import { current, type Shape } from './state.js';

export interface SymbolicHeap {
  readonly bound: readonly string[];
  readonly equalities: readonly Formula[];
  /** That a list is not empty, or that a pointer dangles. The heap is still true of the shape without them. */
  readonly details: readonly Formula[];
  readonly spatial: readonly Formula[];
}

export function symbolicHeap(model: Model, shape: Shape): SymbolicHeap {
  const { formulas } = model;
  const { store, heap } = current(shape);
  const names = new Map<Value, Term>([null, ...model.literals].map((value) => [value, formulas.constant(value)]));
  const [bound, equalities, details, spatial]: [string[], Formula[], Formula[], Formula[]] = [[], [], [], []];
  for (const { name } of model.variables.filter(({ type, temporary }) => type.kind === 'pointer' && !temporary)) {
    const [value, term] = [store.get(name) ?? null, formulas.variable(name)];
    const alias = names.get(value);
    if (alias) equalities.push(formulas.equal(term, alias));
    else names.set(value, term);
    if (!alias && !heap.has(value as Address))
      details.push(formulas.not(formulas.atom({ kind: 'alloc', base: term, offset: formulas.zero })));
  }
  /** A cell that no variable holds gets a quantified name. A dangling address can have none. */
  const nameOf = (value: Value): Term | undefined => {
    if (!names.has(value) && isAddress(value) && heap.has(value)) {
      let name = `v${bound.length + 1}`;
      while (store.has(name)) name += '_';
      names.set(value, formulas.term({ kind: 'bound', name }));
      bound.push(name);
    }
    return names.get(value);
  };
  let open = shape.garbage[0] > 0;
  const list = (from: Address, segment: Address): Formula | undefined => {
    const field = shape.segments.get(segment)?.link as string;
    const to = nameOf(heap.get(segment)?.get(field) ?? null);
    open ||= !to;
    return to && formulas.atom({ kind: 'ls', from: nameOf(from) as Term, to, field });
  };
  for (const [location, cell] of heap) {
    if (shape.segments.has(location)) continue;
    const links = [...cell].filter(([field]) => model.fields.get(field)?.kind === 'pointer');
    const tails = links.flatMap(([, value]) => (isAddress(value) && shape.segments.has(value) ? value : []));
    const base = nameOf(location) as Term;
    // A cell and the segment after it are one list, unless that comes back to the cell.
    const isHead = links.length === 1 && tails.length === 1 && heap.get(tails[0])?.get(links[0][0]) !== location;
    const whole = isHead ? list(location, tails[0]) : undefined;
    if (whole?.kind === 'ls') {
      spatial.push(whole);
      details.push(formulas.not(formulas.equal(base, whole.to)));
      continue;
    }
    const fields = links.flatMap(([field, value]) => {
      const term = nameOf(value);
      return term ? [[field, term] as const] : [];
    });
    spatial.push(
      formulas.atom({ kind: 'pointsTo', base, offset: formulas.zero, fields }),
      ...tails.flatMap((tail) => list(tail, tail) ?? []),
    );
  }
  // Cells come in no fixed order, and equal heaps should read alike.
  const byId = (a: Formula, b: Formula): number => a.id - b.id;
  return {
    bound,
    equalities,
    details: details.sort(byId),
    spatial: [...spatial.sort(byId), ...(open ? [formulas.true] : [])],
  };
}

export function formulaOf({ formulas }: Model, { bound, equalities, details, spatial }: SymbolicHeap): Formula {
  const body = formulas.and([...equalities, ...details, formulas.star(spatial)]);
  return bound.reduceRight((inner, name) => formulas.quantify('exists', name, inner), body);
}
