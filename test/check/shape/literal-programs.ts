// Random programs whose steps lose cells and regain them by their literal addresses, also around a loop in the step.
import { STARTS } from '../../harness/features.js';
import { oneOf, several, text } from '../../harness/text.js';

export function regainingModel() {
  const pointer = oneOf('x', 'x', 'y');
  const value = oneOf('null', 'null', '@1', '@2', '@3');
  const moves = several(oneOf(text`${pointer} := ${value};`, text`if has(x, next) { x.next := ${value}; }`), 2);
  const loop = text`k := 0; while k < 1 { k := k + 1; ${oneOf('', moves)} }`;
  return text`var x, y; field key: bool; ${STARTS.memory}
process p { var k: 0..1; ${several(text`atomic { ${moves} ${oneOf('', loop)} ${moves} }`, 3)} }
property a: G !leak;`;
}
