// Which procedures are recursive.
import { cached } from '../../support/cached.js';
import type { Procedure } from '../../syntax/tree.js';
import type { Names } from './names.js';

const known = new WeakMap<Procedure, readonly string[]>();

/** The name before each `(…)` in a procedure's code. Formulas call nothing. */
function namesCalled(procedure: Procedure): readonly string[] {
  const found = known.get(procedure);
  if (found) return found;
  const names = new Set<string>();
  const parts = new Set<object>([procedure.body]);
  for (const part of parts) {
    const { kind, name } = part as { kind?: string; name?: unknown };
    if (kind === 'call' && typeof name === 'string') names.add(name);
    if (kind === 'assert' || 'source' in part) continue;
    for (const inner of Object.values(part)) if (inner && typeof inner === 'object') parts.add(inner);
  }
  known.set(procedure, [...names]);
  return [...names];
}

export class CallGraph {
  private readonly reached = new Map<Procedure, ReadonlySet<Procedure>>();

  constructor(private readonly names: Names) {}

  isRecursive(procedure: Procedure): boolean {
    return this.reachedFrom(procedure).has(procedure);
  }

  /** The procedures that it calls and that call it, directly or not. */
  cycleOf(procedure: Procedure): Procedure[] {
    return [...this.reachedFrom(procedure)].filter((other) => this.reachedFrom(other).has(procedure));
  }

  private reachedFrom(procedure: Procedure): ReadonlySet<Procedure> {
    return cached(this.reached, procedure, () => {
      const found = new Set(this.calleesOf(procedure));
      for (const caller of found) for (const callee of this.calleesOf(caller)) found.add(callee);
      return found;
    });
  }

  private calleesOf(procedure: Procedure): Procedure[] {
    return namesCalled(procedure).flatMap((name) => {
      const meaning = this.names.find(name);
      return meaning?.kind === 'procedure' ? [meaning.syntax] : [];
    });
  }
}
