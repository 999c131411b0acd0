/** Earley parsing completes a rule many times over, so its lists share their beginnings and never change. */
export interface List<T> {
  readonly before?: List<T>;
  readonly last: T;
}

export function list<T>(last: T): List<T> {
  return { before: undefined, last };
}

export function append<T>([before, last]: [List<T> | undefined, T]): List<T> {
  return { before, last };
}

/** For a rule of the form `list separator item`. */
export function appendLast<T>([before, , last]: [List<T>, unknown, T]): List<T> {
  return { before, last };
}

export function items<T>(whole: List<T> | undefined | null): T[] {
  const result: T[] = [];
  for (let rest = whole; rest; rest = rest.before) result.push(rest.last);
  return result.reverse();
}
