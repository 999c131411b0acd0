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

/** Every way to pick `size` of the items. */
export function* subsets<T>(items: readonly T[], size: number): Generator<T[], void> {
  if (size === 0) yield [];
  else
    for (const [index, item] of items.entries())
      for (const rest of subsets(items.slice(index + 1), size - 1)) yield [item, ...rest];
}
