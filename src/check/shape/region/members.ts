// Concrete trees of a language: one of each class that a formula without quantifiers can tell apart.
//
// Once no term reads a cell of a region, the formula sees only the walks of its `ls` and `reach` from the
// region's entries, and how many cells lie on just these walks or just those, up to a threshold. The class
// of a tree follows from the classes of its subtrees, so the classes are found from the leaves upwards.
import { type Address, address, type Cell, isAddress, type Value } from '../../../logic/value.js';
import type { Budget } from '../../../support/budget.js';
import { cached } from '../../../support/cached.js';
import { combinations } from '../../../support/iterate.js';
import type { Language } from './language.js';
import type { Label, Rule, State } from './rule.js';

export interface Member {
  readonly rule: Rule;
  readonly children: readonly Member[];
  /** Its cells that count. */
  readonly size: number;
}

const MOST_CLASSES = 1000;

export function cellOf({ values, links }: Label, targets: readonly Value[]): Cell {
  const cell = new Map(values);
  for (const [link, field] of links.entries()) cell.set(field, targets[link]);
  return cell;
}

/** Adds the cells of a tree to a heap, with these values at its ports. */
export function place(member: Member, args: readonly Value[], heap: Map<Address, Cell>, fresh: () => Address): void {
  const pending = [{ member, args }];
  for (const { member: each, args: given } of pending) {
    const names = [...given];
    const valuesOf = (list: readonly number[]): Value[] =>
      list.map((name) => {
        if (names[name] === undefined) names[name] = fresh();
        return names[name];
      });
    const { label, targets, children } = each.rule;
    heap.set(given[0] as Address, cellOf(label, valuesOf(targets)));
    for (const [index, child] of children.entries())
      pending.push({ member: each.children[index], args: valuesOf(child.args) });
  }
}

function classOf(member: Member, fields: readonly string[], threshold: number): string {
  if (fields.length === 0) return `${Math.min(member.size, threshold)}`;
  const { entries, forward } = member.rule.state;
  const ports = forward.map((_, port) => address(port));
  const heap = new Map<Address, Cell>();
  let next = ports.length;
  place(member, ports, heap, () => address(next++));
  const walks = new Map<Address, string>();
  let ends = '';
  for (const entry of ports.slice(0, entries)) {
    for (const field of fields) {
      const seen = new Set<Address>();
      let at: Value | undefined = entry;
      while (isAddress(at) && !seen.has(at) && (seen.size === 0 || !ports.includes(at))) {
        seen.add(at);
        if (heap.get(at)?.has(field)) walks.set(at, `${walks.get(at) ?? ''}${entry}${field} `);
        at = heap.get(at)?.get(field);
      }
      ends += isAddress(at) && !ports.includes(at) ? 'loop ' : `${at} `;
    }
  }
  const counts = new Map<string, number>();
  for (const on of walks.values()) counts.set(on, Math.min(threshold, (counts.get(on) ?? 0) + 1));
  return `${ends}${[...counts].sort()} ${Math.min(threshold, member.size - walks.size)}`;
}

/** Small members, one of each class; undefined if there are too many. `fields` are those that are
 * walked, which only cells that `counts` accepts may have. */
export function representatives(
  language: Language,
  fields: readonly string[],
  threshold: number,
  counts: (label: Label) => boolean,
  budget: Budget,
): Member[] | undefined {
  const classes = new Map<State, Map<string, Member>>();
  const classesOf = (state: State): Map<string, Member> => cached(classes, state, () => new Map());
  // Each round builds on at least one member that the last one found.
  let newest: Set<Member> | undefined;
  for (let count = 0; newest?.size !== 0; ) {
    const found: Member[] = [];
    for (const rule of language.rules) {
      for (const children of combinations(
        rule.children.map(
          ({ state }) =>
            () =>
              classesOf(state).values(),
        ),
      )) {
        budget.tick();
        if (!newest || children.some((child) => newest?.has(child)))
          found.push({
            rule,
            children,
            size: children.reduce((sum, { size }) => sum + size, Number(counts(rule.label))),
          });
      }
    }
    newest = new Set();
    for (const member of found.sort((a, b) => a.size - b.size)) {
      const known = classesOf(member.rule.state);
      if (cached(known, classOf(member, fields, threshold), () => member) !== member) continue;
      if (++count > MOST_CLASSES) return undefined;
      newest.add(member);
    }
  }
  const atRoot = language.roots.flatMap((state) => [...classesOf(state)]);
  return [...new Map(atRoot.sort(([, a], [, b]) => b.size - a.size)).values()].sort((a, b) => a.size - b.size);
}
