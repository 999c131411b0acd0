/** The first `count` items, or all if there are fewer. */
export function take<T>(items: Iterable<T>, count: number): T[] {
  const taken: T[] = [];
  for (const item of items) if (taken.push(item) >= count) break;
  return taken;
}

/** Every way to pick one item from each list. */
export function* combinations<T>(lists: readonly (() => Iterable<T>)[], from = 0): Generator<T[], void> {
  if (from === lists.length) {
    yield [];
    return;
  }
  for (const first of lists[from]()) for (const rest of combinations(lists, from + 1)) yield [first, ...rest];
}
