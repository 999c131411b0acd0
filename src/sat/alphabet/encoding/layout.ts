// The finitely many cells that a letter describes one by one.
import type { Formula, Location, Term } from '../../../logic/formula.js';
import { atomsOf, fieldsOf, locationsOf, readsHeap, subformulas } from '../../../logic/traverse.js';
import type { Heap } from '../../../logic/value.js';
import { traitsOf } from '../../../memory/traits.js';
import { comparedRead, distanceOf, isListAtom, valueTermsOf } from '../formulas/syntax.js';
import { type Bases, keyOf, moved, type Point } from '../symbolic/values.js';

/** The point of a term that does not read the heap. `plus` is an address plus a constant. */
export function pointOf(term: Term, bases: Bases): Point {
  switch (term.kind) {
    case 'constant':
      return bases.constant(term.value);
    case 'variable':
      return bases.unknown(`${term.primes}'${term.name}`);
    case 'plus':
      return moved(pointOf(term.left, bases), distanceOf(term.right));
    default:
      throw new Error(`a ${term.kind} term has no fixed value`);
  }
}

/**
 * A slot is an address that the formula can name, and several slots may be the same address. Any
 * other cell lies on an unshared stretch of list after a slot, or is spare and can only be counted.
 */
export class Layout {
  readonly slots: Point[] = [];
  readonly fields: readonly string[];
  /** The field along which unnamed cells may lie between two slots. */
  readonly listField: string | undefined;
  /** The slots whose list field is read for its value, so that it leads straight to a slot. */
  readonly direct = new Set<number>();
  private readonly indices = new Map<string, number>();

  /** `extraSlots` are addresses that no term names, such as those at which two lists meet. */
  constructor(
    formula: Formula,
    readonly bases: Bases,
    private readonly fixedHeap: Heap | undefined,
    extraSlots: number,
  ) {
    const atoms = atomsOf(formula);
    const lists = atoms.filter(isListAtom);
    this.fields = fieldsOf(formula);
    this.listField = fixedHeap ? undefined : lists[0]?.field;
    for (const place of fixedHeap?.keys() ?? []) this.add(bases.constant(place));
    for (const term of atoms.flatMap(valueTermsOf)) if (!readsHeap(term)) pointOf(term, bases);
    if (fixedHeap && !subformulas(formula).some(({ kind }) => kind === 'wand')) return;
    for (const location of locationsOf(formula)) if (this.isNamed(location.base)) this.slotAt(location);
    if (lists.length > 0 || extraSlots > 0) {
      for (const { from } of lists) this.nameValue(from);
      for (const atom of atoms.filter((part) => !traitsOf(part).pure)) {
        for (const term of valueTermsOf(atom)) if (term !== comparedRead(atom)) this.nameValue(term);
      }
    }
    for (let count = 0; count < extraSlots; count++) this.add(bases.unknown(`extra ${count}`));
  }

  slotOf(place: Point): number | undefined {
    return this.indices.get(keyOf(place));
  }

  /** What a field of a slot holds in an unknown heap. For the list field: after the unnamed cells. */
  contentOf(slot: number, field: string): Point {
    return this.bases.unknown(`${slot}.${field}`);
  }

  /** What is read from a fixed heap is one of its constants. */
  private isNamed(term: Term): boolean {
    return !this.fixedHeap || !readsHeap(term);
  }

  private nameValue(term: Term): void {
    if (!this.isNamed(term)) return;
    this.add(this.valueOf(term));
    if (term.kind === 'read' && term.field === this.listField) this.direct.add(this.slotAt(term));
  }

  private valueOf(term: Term): Point {
    return term.kind === 'read' ? this.contentOf(this.slotAt(term), term.field) : pointOf(term, this.bases);
  }

  private slotAt({ base, offset }: Location): number {
    return this.add(moved(this.valueOf(base), distanceOf(offset)));
  }

  private add(place: Point): number {
    let slot = this.slotOf(place);
    if (slot === undefined) {
      slot = this.slots.push(place) - 1;
      this.indices.set(keyOf(place), slot);
    }
    return slot;
  }
}
