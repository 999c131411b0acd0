// A symbolic heap as a picture: a box for each cell, and one for each summarised region.
import type { Formula, Term } from '../../logic/formula.js';
import type { HeapPart, SymbolicHeap } from '../../logic/symbolic-heap.js';
import type { Caption, Picture } from './picture.js';

function nameOf(term: Term): string {
  return 'name' in term ? term.name : term.kind === 'constant' ? `${term.value}` : '_';
}

/** The terms of an atom besides its root, each with its field or parameter. */
function linesOf({ atom, entries: [root] }: HeapPart): (readonly [string, Term])[] {
  if (atom.kind === 'pointsTo') return [...atom.fields];
  if (atom.kind === 'ls') return [[atom.field, atom.to]];
  const { predicate, args } = atom as Formula & { kind: 'predicate' };
  return args.map((term, index) => [predicate.parameters[index], term] as const).toSpliced(args.indexOf(root), 1);
}

/** A region has a line for each further entry, and an arrow for each exit. */
export function pictureOf({ parts, aliases, dangling }: SymbolicHeap): Picture {
  const owners = new Map<Term, string>();
  for (const [index, entries] of [...parts.map((part) => part.entries), ...dangling.map((term) => [term])].entries())
    for (const entry of entries) owners.set(entry, `@${index}`);
  const captions: Record<string, Caption> = {};
  const heap: Picture['heap'] = {};
  for (const [index, part] of parts.entries()) {
    const { atom, entries } = part;
    const lines = linesOf(part);
    const region = atom.kind !== 'pointsTo';
    const root = nameOf(entries[0]);
    const title = region
      ? `${atom.kind === 'predicate' ? atom.name : 'ls'}(${root}${lines.length > 0 ? ', …' : ''})`
      : root;
    const isExit = (term: Term): boolean => !(region && entries.indexOf(term) > 0);
    const values = Object.fromEntries(lines.map(([name, term]) => [name, nameOf(term)]));
    captions[`@${index}`] = { title, region, values };
    heap[`@${index}`] = Object.fromEntries(
      lines.map(([name, term]) => [name, (isExit(term) && owners.get(term)) || null]),
    );
  }
  for (const term of dangling) captions[owners.get(term) as string] = { title: nameOf(term) };
  const pairs = [...[...owners.keys()].map((term) => [term, term]), ...aliases];
  const held = pairs.filter(([name, term]) => name.kind === 'variable' && owners.has(term));
  const store = Object.fromEntries(held.map(([name, term]) => [nameOf(name), owners.get(term) as string]));
  return { store, heap, captions };
}
