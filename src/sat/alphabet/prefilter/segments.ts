// Symbolic heaps: a `*` of cells and list segments. What they entail depends on equalities only.
import type { Formula } from '../../../logic/formula.js';
import { readsHeap, termsOf } from '../../../logic/traverse.js';
import { FALSE, type Literal, negate, TRUE } from '../../solver/solver.js';
import { pointOf } from '../encoding/layout.js';
import { distanceOf, isListAtom, starOperands } from '../formulas/syntax.js';
import type { Circuit } from '../symbolic/circuit.js';
import { type Bases, type Comparer, moved, type Point } from '../symbolic/values.js';
import { Walks } from '../symbolic/walks.js';

export interface Piece {
  readonly kind: 'pointsTo' | 'ls' | 'reach';
  readonly source: Point;
  /** For a list, its field and its end. */
  readonly fields: readonly (readonly [string, Point])[];
}

export interface SymbolicHeap {
  readonly pieces: readonly Piece[];
  /** Whether there may be more cells. */
  readonly open: boolean;
}

/** A segment that runs through a named address on its way. */
export interface Detour {
  readonly piece: Piece;
  readonly through: Point;
}

export function symbolicHeapOf(formula: Formula, bases: Bases): SymbolicHeap | undefined {
  const pieces: Piece[] = [];
  let open = false;
  for (const part of starOperands(formula)) {
    if (termsOf(part).some(readsHeap)) return undefined;
    if (part.kind === 'pointsTo') {
      const source = moved(pointOf(part.base, bases), distanceOf(part.offset));
      pieces.push({ kind: part.kind, source, fields: part.fields.map(([name, term]) => [name, pointOf(term, bases)]) });
    } else if (isListAtom(part)) {
      pieces.push({
        kind: part.kind,
        source: pointOf(part.from, bases),
        fields: [[part.field, pointOf(part.to, bases)]],
      });
    } else if (part.kind !== 'true') return undefined;
    open ||= part.kind === 'true' || part.kind === 'reach';
  }
  return { pieces, open };
}

const targetOf = (piece: Piece, field: string): Point | undefined => piece.fields.find(([name]) => name === field)?.[1];

/** The matching of Navarro Pérez and Rybalchenko, as a circuit over the equalities. */
export class SegmentMatcher {
  readonly walks: Walks;
  private readonly risks: (Detour & { readonly literal: Literal })[] = [];

  constructor(
    private readonly circuit: Circuit,
    private readonly comparer: Comparer,
  ) {
    this.walks = new Walks(circuit);
  }

  /** Where `given` holds, the pieces that have cells start at different addresses. */
  requireWellFormed(given: Literal, { pieces }: SymbolicHeap): void {
    const { circuit, comparer } = this;
    const excuses = pieces.map((piece) => this.isEmpty(piece));
    for (const [index, { source }] of pieces.entries()) {
      for (const test of comparer.constantTests(source)) circuit.require(negate(given), excuses[index], negate(test));
      for (let other = 0; other < index; other++) {
        const apart = negate(comparer.same(source, pieces[other].source));
        circuit.require(negate(given), excuses[index], excuses[other], apart);
      }
    }
  }

  /** A condition under which every model of the premise is one of the goal: each piece of the goal is made of its own. */
  covers(premise: SymbolicHeap, goal: SymbolicHeap): Literal {
    const { circuit } = this;
    if (premise.open && !goal.open) return FALSE;
    const conditions: Literal[] = [];
    let used = premise.pieces.map(() => FALSE);
    for (const piece of goal.pieces) {
      const { uses, holds } = piece.kind === 'pointsTo' ? this.cell(premise, piece) : this.list(premise, piece);
      conditions.push(holds, ...uses.map((use, index) => negate(circuit.and(use, used[index]))));
      used = uses.map((use, index) => circuit.or(use, used[index]));
    }
    const spent = goal.open ? [] : premise.pieces.map((piece, index) => circuit.or(used[index], this.isEmpty(piece)));
    return circuit.all([...conditions, ...spent]);
  }

  /** The detours that, in the last model, would make a goal fail. */
  detoursOf(premise: SymbolicHeap): Detour[] {
    return this.risks.filter(({ piece, literal }) => this.circuit.holds(literal) && premise.pieces.includes(piece));
  }

  private isEmpty({ kind, source, fields }: Piece): Literal {
    return kind === 'pointsTo' ? FALSE : this.comparer.same(source, fields[0][1]);
  }

  private leadsTo(piece: Piece, field: string, point: Point): Literal {
    const target = targetOf(piece, field);
    return target ? this.comparer.same(target, point) : FALSE;
  }

  private cell({ pieces }: SymbolicHeap, wanted: Piece): { uses: readonly Literal[]; holds: Literal } {
    const { circuit, comparer } = this;
    const uses = pieces.map((piece) =>
      piece.kind === 'pointsTo' ? comparer.same(piece.source, wanted.source) : FALSE,
    );
    const fits = pieces.map((piece, index) =>
      uses[index] === FALSE
        ? FALSE
        : circuit.all([uses[index], ...wanted.fields.map(([field, value]) => this.leadsTo(piece, field, value))]),
    );
    return { uses, holds: circuit.any(fits) };
  }

  private list({ pieces }: SymbolicHeap, wanted: Piece): { uses: readonly Literal[]; holds: Literal } {
    const { circuit, comparer } = this;
    const [[field, end]] = wanted.fields;
    const startsAt = (point: Point): Literal[] =>
      pieces.map((piece) => circuit.and(negate(this.isEmpty(piece)), comparer.same(piece.source, point)));
    const atEnd = startsAt(end);
    const uses = this.walks.visits({
      starts: startsAt(wanted.source),
      stops: pieces.map((piece, index) => circuit.or(this.isEmpty(piece), atEnd[index])),
      step: (from, to) => this.leadsTo(pieces[from], field, pieces[to].source),
    });
    const isLast = pieces.map((piece) => this.leadsTo(piece, field, end));
    const arrives = circuit.any([this.isEmpty(wanted), ...uses.map((use, index) => circuit.and(use, isLast[index]))]);
    // An `ls` would stop early if its end lay inside a segment. It cannot if it is no address or starts a piece.
    const isPinned = wanted.kind === 'reach' ? TRUE : circuit.any([...comparer.constantTests(end), ...atEnd]);
    const risks = pieces.map((piece, index) => ({
      piece,
      through: end,
      literal: piece.kind === 'pointsTo' ? FALSE : circuit.all([uses[index], negate(isLast[index]), negate(isPinned)]),
    }));
    for (const risk of risks) if (risk.literal !== FALSE) this.risks.push(risk);
    return { uses, holds: circuit.all([arrives, ...risks.map(({ literal }) => negate(literal))]) };
  }
}
