// Random text.
import fc from 'fast-check';

/** A template in which each hole is drawn from an arbitrary. */
export const text = (parts, ...holes) =>
  fc.tuple(...holes).map((values) => parts.reduce((all, part, i) => all + values[i - 1] + part));
export const oneOf = (...options) =>
  fc.oneof(...options.map((option) => (typeof option === 'string' ? fc.constant(option) : option)));
export const several = (item, maxLength) => fc.array(item, { minLength: 1, maxLength }).map((items) => items.join(' '));

export function temporal(atom, depth, { stutters = false } = {}) {
  if (depth === 0) return text`${oneOf('', '!')}(${atom})`;
  const part = temporal(atom, depth - 1, { stutters });
  const unary = oneOf('!', 'F', 'G', 'G F', 'F G', ...(stutters ? [] : ['X', 'Y', 'Z', 'O', 'H']));
  const binary = oneOf('&&', '||', '->', '<->', 'U', 'R', 'W', 'M', ...(stutters ? [] : ['S', 'T']));
  return oneOf(
    temporal(atom, 0),
    text`${unary} (${part})`,
    text`${unary} (${part})`,
    text`(${part}) ${binary} (${part})`,
  );
}
