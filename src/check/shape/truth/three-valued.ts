/** Undefined where the states of a shape disagree, or may. */
export type Truth = boolean | undefined;

export const not = (value: Truth): Truth => (value === undefined ? undefined : !value);

/** The value that all cases share. */
export function agreed<T>(cases: Iterable<T>, truth: (each: T) => Truth): Truth {
  let shared: Truth;
  for (const each of cases) {
    const value = truth(each);
    if (value === undefined || value === !(shared ?? value)) return undefined;
    shared = value;
  }
  return shared;
}

/** Kleene's `||` if `decisive` is true, and `&&` if it is false. */
export function junction<T>(decisive: boolean, parts: Iterable<T>, truth: (part: T) => Truth): Truth {
  let result: Truth = !decisive;
  for (const part of parts) {
    const value = truth(part);
    if (value === decisive) return decisive;
    if (value === undefined) result = undefined;
  }
  return result;
}
