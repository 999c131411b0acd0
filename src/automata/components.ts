export interface Arc {
  readonly from: number;
  readonly to: number;
}

export function arcsBy<A extends Arc>(arcs: readonly A[], end: 'from' | 'to'): Map<number, A[]> {
  const lists = new Map<number, A[]>();
  for (const arc of arcs) if (!lists.get(arc[end])?.push(arc)) lists.set(arc[end], [arc]);
  return lists;
}

/** The arcs that lie on cycles, grouped by strongly connected component (Kosaraju's algorithm). */
export function cyclicComponents<A extends Arc>(arcs: readonly A[]): A[][] {
  const [leaving, entering] = [arcsBy(arcs, 'from'), arcsBy(arcs, 'to')];
  const finished: number[] = [];
  const seen = new Set<number>();
  for (const root of leaving.keys()) {
    const path = seen.has(root) ? [] : [{ node: root, next: 0 }];
    seen.add(root);
    for (let top = path.at(-1); top; top = path.at(-1)) {
      const arc = leaving.get(top.node)?.[top.next++];
      if (!arc) finished.push((path.pop() as typeof top).node);
      else if (seen.size < seen.add(arc.to).size) path.push({ node: arc.to, next: 0 });
    }
  }
  const leaders = new Map<number, number>();
  const components: A[][] = [];
  for (const leader of finished.reverse()) {
    if (leaders.has(leader)) continue;
    leaders.set(leader, leader);
    const [members, inside]: [number[], A[]] = [[leader], []];
    for (const member of members) {
      for (const arc of entering.get(member) ?? []) {
        if (!leaders.has(arc.from)) {
          leaders.set(arc.from, leader);
          members.push(arc.from);
        }
        if (leaders.get(arc.from) === leader) inside.push(arc);
      }
    }
    if (inside.length > 0) components.push(inside);
  }
  return components;
}
