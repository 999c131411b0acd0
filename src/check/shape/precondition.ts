// Shapes that together cover every memory that satisfies a `requires`. They are built from the lists and
// cells that it names, with all else placed in every possible way, and then filtered by the formula.
import type { Formula, Term } from '../../logic/formula.js';
import { type Address, address, type Cell, type Value } from '../../logic/value.js';
import type { Model } from '../../program/model.js';
import { dataKey } from '../../program/run/chains.js';
import { startingFrom } from '../../program/run/interpreter.js';
import { valuesOf } from '../../program/values.js';
import { GaveUp } from '../../support/budget.js';
import { combinations, take } from '../../support/iterate.js';
import { type Alternative, alternativesOf, NULL, nameOf } from './alternatives.js';
import { anyRowOf, withPairs } from './contents.js';
import type { Precision } from './fold.js';
import { pickCells, type Segment, type Shape } from './state.js';
import type { ShapeTruth } from './truth.js';

/** A cell or a segment. Its link goes to a value, or to what a name will hold, or is still to be placed. */
interface Node {
  readonly isSegment: boolean;
  readonly to: { readonly value: Value } | { readonly name: string } | undefined;
}

interface Draft {
  /** What each class of equal names holds. */
  readonly values: ReadonlyMap<string, Value>;
  readonly nodes: ReadonlyMap<Address, Node>;
  readonly dangling: readonly Address[];
}

const MAX_DATA = 64;

const unused = ({ nodes, dangling }: Draft): Address => address(nodes.size + dangling.length + 1);

/** Puts a row of cells and segments at `head`, which may be new, with its last link as given. */
function withRow(
  draft: Draft,
  head: Address,
  row: readonly boolean[],
  to: Node['to'],
): { draft: Draft; addresses: Address[] } {
  const nodes = new Map(draft.nodes).set(head, { isSegment: false, to });
  const addresses = row.map((_, index) => (index === 0 ? head : address(nodes.size + draft.dangling.length + index)));
  for (const [index, isSegment] of row.entries())
    nodes.set(addresses[index], { isSegment, to: index + 1 < row.length ? { value: addresses[index + 1] } : to });
  return { draft: { ...draft, nodes }, addresses };
}

/** Each value that a pointer can have without a new cell: null, dangling, a cell, or one inside a segment. */
function* targets(draft: Draft): Generator<{ draft: Draft; value: Value }, void> {
  for (const value of [null, ...draft.dangling]) yield { draft, value };
  yield { draft: { ...draft, dangling: [...draft.dangling, unused(draft)] }, value: unused(draft) };
  for (const [head, { isSegment, to }] of draft.nodes) {
    for (const row of isSegment ? [[false], [false, true], [true, false], [true, false, true]] : [[false]]) {
      const split = withRow(draft, head, row, to);
      yield { draft: split.draft, value: split.addresses[row.indexOf(false)] };
    }
  }
}

function* placeLinks(draft: Draft): Generator<Draft, void> {
  const open = [...draft.nodes].find(([, { to }]) => to === undefined);
  if (!open) {
    yield draft;
    return;
  }
  // A segment may be split to make room for its own end, so the link is marked and found again afterwards.
  const mark = { value: null };
  for (const target of targets({ ...draft, nodes: new Map(draft.nodes).set(open[0], { ...open[1], to: mark }) })) {
    const nodes = new Map(
      [...target.draft.nodes].map(([at, node]) => [
        at,
        node.to === mark ? { ...node, to: { value: target.value } } : node,
      ]),
    );
    yield* placeLinks({ ...target.draft, nodes });
  }
}

function* placeNames(draft: Draft, names: readonly string[], open: boolean): Generator<Draft, void> {
  const name = names.find((each) => !draft.values.has(each));
  if (name === undefined) return yield* placeLinks(draft);
  const options = [...targets(draft)];
  for (const row of open ? [[false], [false, true]] : [])
    options.push({ draft: withRow(draft, unused(draft), row, undefined).draft, value: unused(draft) });
  for (const option of options)
    yield* placeNames({ ...option.draft, values: new Map(draft.values).set(name, option.value) }, names, open);
}

function* draftsOf(
  model: Model,
  { atoms, equal, open }: Alternative,
  link: string | undefined,
): Generator<{ draft: Draft; classOf: (name: string) => string }, void> {
  const pointers = model.variables.filter(({ type }) => type.kind === 'pointer');
  for (const empty of combinations(
    atoms.map(
      ({ kind }) =>
        () =>
          kind === 'ls' ? [true, false] : [false],
    ),
  )) {
    const parents = new Map<string, string>();
    const classOf = (name: string): string => (parents.has(name) ? classOf(parents.get(name) as string) : name);
    const fixed = pointers.filter(({ free }) => !free).map(({ name }) => [name, NULL]);
    const emptied = atoms.flatMap((atom, index) =>
      empty[index] && atom.kind === 'ls' ? [[nameOf(atom.from), nameOf(atom.to)] as string[]] : [],
    );
    for (const [a, b] of [...fixed, ...equal, ...emptied])
      if (classOf(a) !== classOf(b)) parents.set(classOf(a), classOf(b));
    const classOfTerm = (term: Term | undefined): string | undefined => {
      const name = term && nameOf(term);
      return name && classOf(name);
    };
    const filled = atoms
      .filter((_, index) => !empty[index])
      .map((atom) => ({
        rows: atom.kind === 'ls' ? [[false], [false, true]] : [[false]],
        from: classOfTerm(atom.kind === 'ls' ? atom.from : atom.base) as string,
        to: classOfTerm(atom.kind === 'ls' ? atom.to : atom.fields.find(([field]) => field === link)?.[1]),
      }));
    if (new Set([classOf(NULL), ...filled.map(({ from }) => from)]).size <= filled.length) continue;
    const names = [...pointers.map(({ name }) => classOf(name)), ...filled.flatMap(({ to }) => to ?? [])];
    // Where there may be more cells, a link that the formula leaves open is one more name.
    for (const [index, atom] of filled.entries())
      if (open && link && !atom.to) names.push(Object.assign(atom, { to: ` ${index}` }).to);
    for (const rows of combinations(filled.map((atom) => () => atom.rows))) {
      let draft: Draft = { values: new Map([[classOf(NULL), null]]), nodes: new Map(), dangling: [] };
      for (const [index, { from, to }] of filled.entries()) {
        const values = new Map(draft.values).set(from, unused(draft));
        draft = withRow(
          { ...draft, values },
          unused(draft),
          rows[index],
          to === undefined ? undefined : { name: to },
        ).draft;
      }
      for (const placed of placeNames(draft, names, open)) yield { draft: placed, classOf };
    }
  }
}

/** Takes from each segment the data, or the neighbours, that the formula rules out. */
function narrowed(whole: Shape, mayHold: (shape: Shape) => boolean): Shape | undefined {
  let shape = whole;
  for (const [head, segment] of whole.segments) {
    const { cells, pairs } = segment.contents;
    const mayOccur = (row: readonly string[]): boolean =>
      cells.size === 1 || pickCells(shape, head, row).some((each) => mayHold(each.shape));
    const contents = pairs
      ? withPairs(segment.contents, pairs.filter(mayOccur))
      : { cells: new Map([...cells].filter(([key]) => mayOccur([key]))) };
    if (!contents || contents.cells.size === 0) return undefined;
    shape = { ...shape, segments: new Map(shape.segments).set(head, { ...segment, contents }) };
  }
  return shape;
}

export function* shapesSatisfying(
  model: Model,
  requires: Formula,
  truth: ShapeTruth,
  precision: Precision,
): Generator<Shape | undefined, void> {
  const links = [...model.fields].filter(([, type]) => type.kind === 'pointer').map(([name]) => name);
  if (links.length > 1)
    throw new GaveUp(`a proof from requires needs cells with one pointer field, and these have ${links.join(' and ')}`);
  const [link] = links;
  const fields = [...model.fields].map(
    ([name, type]) =>
      () =>
        (name === link ? [null] : take(valuesOf(type), MAX_DATA + 1)).map((value) => [name, value] as const),
  );
  const data: Cell[] = take(combinations(fields), MAX_DATA + 1).map((entries) => new Map(entries));
  if (data.length > MAX_DATA) throw new GaveUp(`a cell can hold more than ${MAX_DATA} combinations of data`);
  const anyRow = anyRowOf(new Map(data.map((cell) => [dataKey(model, cell, link), cell])), precision.ordered);
  const numbers = model.variables.filter(({ free, type }) => free && type.kind !== 'pointer');
  const mayHold = (shape: Shape): boolean => truth.of(requires, shape) !== false;

  for (const alternative of alternativesOf(
    requires,
    link,
    (name) => !model.variables.some((variable) => variable.name === name && variable.type.kind !== 'pointer'),
  )) {
    for (const { draft, classOf } of draftsOf(model, alternative, link)) {
      const cells = [...draft.nodes].filter(([, node]) => !node.isSegment).map(([location]) => location);
      const heads = [...draft.nodes.keys()].filter((location) => !cells.includes(location));
      if (!link && heads.length > 0) continue;
      const segments = new Map(
        heads.map((head, source): [Address, Segment] => [head, { link, contents: anyRow, least: 1, source, taken: 0 }]),
      );
      const pointers = model.variables
        .filter(({ type }) => type.kind === 'pointer')
        .map(({ name }) => [name, draft.values.get(classOf(name)) ?? null] as const);
      for (const contents of combinations(cells.map(() => () => data))) {
        const heap = new Map<Address, Cell>();
        for (const [location, { to }] of draft.nodes) {
          const cell = new Map(contents[cells.indexOf(location)]);
          heap.set(
            location,
            link && to ? cell.set(link, 'value' in to ? to.value : (draft.values.get(to.name) ?? null)) : cell,
          );
        }
        for (const values of combinations(
          numbers.map(
            ({ type }) =>
              () =>
                valuesOf(type),
          ),
        )) {
          const store = new Map([...pointers, ...numbers.map(({ name }, index) => [name, values[index]] as const)]);
          const window = [startingFrom(model, { store, heap })];
          for (let garbage = 0; garbage <= (alternative.open ? precision.garbage : 0); garbage++) {
            const shape: Shape = { window, segments, garbage: [garbage], exact: [] };
            yield mayHold(shape) ? narrowed(shape, mayHold) : undefined;
          }
        }
      }
    }
  }
}
