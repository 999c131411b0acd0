// The one generator of random programs with properties, which all differential tests share.
import fc from 'fast-check';
import { BOUND, CORE, FEATURES, STARTS } from './features.js';
import { STRUCTURES } from './structures.js';
import { oneOf, several, temporal, text } from './text.js';

function compound(simple, test) {
  const body = several(simple, 2);
  return oneOf(
    text`if ${test} { ${body} } else { ${body} }`,
    text`while ${test} { ${body} }`,
    text`while true { ${body} if ${test} { break; } }`,
    text`atomic { ${body} }`,
    text`atomic { ${body} }`,
    text`if ${test} -> ${body} [] ${test} -> ${body} fi`,
    text`do ${test} -> ${body} [] ${test} -> ${body} od`,
  );
}

function programOf(start, features, { stutters, loops, crowded, core = CORE }) {
  const partsOf = (key, from) => from.flatMap((feature) => feature[key] ?? []);
  // What the features bring is as likely as all the rest.
  const mixed = (key, from = features) =>
    partsOf(key, from).length > 0 ? oneOf(oneOf(...core[key]), oneOf(...partsOf(key, from))) : oneOf(...core[key]);
  const [test, simple] = [mixed('tests'), mixed('statements')];
  const atom = mixed(
    'atoms',
    features.filter(({ countsSteps }) => !(stutters && countsSteps)),
  );
  const idioms = features.flatMap(({ around }) => around?.(simple, test) ?? []);
  const special = idioms.length > 0 ? [oneOf(...idioms), oneOf(...idioms)] : [simple];
  const body = several(oneOf(simple, ...special, crowded ? compound(simple, test) : simple), crowded ? 3 : 2);
  const [once, forEver] = [text`${body} mark: ${simple}`, text`while true { ${simple} mark: ${body} }`];
  const fair = oneOf('', '', 'fair ', 'strong fair ');
  const other = text`${fair}process q { var t, k: 0..1; ${oneOf(body, text`while true { ${body} }`, simple)} }`;
  const property = oneOf(
    temporal(atom, 2, { stutters }),
    temporal(atom, 2, { stutters }),
    text`G ((${atom}) || (${atom}))`,
    text`${oneOf('F', 'G !', 'G', 'G (done -> ')}(${atom})`.map((all) => (all.startsWith('G (done') ? `${all})` : all)),
  );
  return text`${oneOf('', '', 'allow leak;')} var x, y, b: bool = false, n: 0..2 = 0; field key: bool;
${fc.constant([...new Set(partsOf('declarations', features))].join('\n'))}
${start}
proc flip(v: 0..1) { return 1 - v; }
${crowded ? fair : oneOf('fair ')}process p[${crowded ? oneOf('1', '2') : oneOf('1')}] { var t, k: 0..1;
  ${{ never: once, sometimes: oneOf(once, forEver), always: forEver }[loops]} }
${crowded ? oneOf(other, other, '') : oneOf(other, '', '')}
property ends: F (done || err);
property a: ${property};
property c: ${property};
witness d: ${property};`;
}

/**
 * `starts` are arbitraries. The features in `always` are in every program, and a few of `sometimes`.
 * With `stutters`, no property can count steps. A `crowded` program has more processes and control flow.
 */
export function program({ starts, always = [], sometimes, loops = 'sometimes', ...options }) {
  const drawn = fc.shuffledSubarray(sometimes, { minLength: 2, maxLength: Math.min(5, sometimes.length) });
  return drawn.chain((more) => programOf(oneOf(...starts), [...always, ...more], { ...options, loops }));
}

const { growth, walks, blocks, literals, recursion } = FEATURES;
const allBut = (...features) => Object.values(FEATURES).filter((feature) => !features.includes(feature));

/** A concurrent program with few states. */
export function finiteModel({ stutters = false, offsets = true } = {}) {
  const { init, memory, fewCells, block } = STARTS;
  const sometimes = allBut(growth, walks, ...(offsets ? [] : [blocks]));
  const recipe = { sometimes, stutters, crowded: true };
  return oneOf(
    program({ ...recipe, starts: [init, init, memory, fewCells, ...(offsets ? [block] : [])] }),
    program({ ...recipe, starts: [init, memory, fewCells], crowded: false }),
    program({ ...recipe, starts: [memory, fewCells], always: [literals], crowded: false }),
  );
}

/** A program over lists of any length. Most of its statements are guarded, so that much of it is correct. */
export function listModel() {
  const sometimes = allBut(growth, walks, recursion, blocks, literals);
  return program({ starts: [STARTS.lists], always: [walks, FEATURES.lists], sometimes, loops: 'never' });
}

/** A program whose lists may grow for ever. */
export function growingModel() {
  const sometimes = allBut(growth, walks, recursion, blocks, FEATURES.faults);
  return program({ starts: [STARTS.empty], always: [growth], sometimes, loops: 'always' });
}

/** A finite program in which every process may recurse. */
export function boundedRecursionModel({ stutters = false } = {}) {
  const { init, memory, fewCells } = STARTS;
  const recipe = { always: [recursion, recursion], sometimes: allBut(growth, walks, recursion), stutters };
  return oneOf(
    ...[false, false, true].map((crowded) => program({ ...recipe, starts: [init, memory, fewCells], crowded })),
  );
}

/** The same steps with no recursion: the procedures of `FEATURES.recursion` have a copy for each depth. */
export function unrolled(model) {
  const copy = (line, depth) =>
    line.replace(/\b(down|up|total)\(/g, (_, name, at) => `${name}_${at === 'proc '.length ? depth : depth + 1}(`);
  return model
    .split('\n')
    .map((line) => {
      const name = /^proc (down|up|total)\(/.exec(line)?.[1];
      if (!name) return copy(line, -1);
      const never = `proc ${name}_3(u, d: 0..2) { assert false; return ${name === 'total' ? 0 : null}; }`;
      return [...[0, 1, 2].map((depth) => copy(line, depth)), never].join(' ');
    })
    .join('\n');
}

/** The same program, from first heaps of at most so many cells. */
export const upTo = (model, cells) => model.replace(BOUND, `&& size() <= ${cells}`);

/** A program over doubly linked lists, trees or nested lists of any size, with so many pointer fields. */
export function linkedModel(fields) {
  const sometimes = allBut(growth, walks, recursion, blocks, literals);
  return oneOf(
    ...STRUCTURES[fields].map(({ start, feature }) =>
      program({ starts: [start], always: [feature, feature], sometimes, loops: fields === 2 ? 'sometimes' : 'never' }),
    ),
  );
}
