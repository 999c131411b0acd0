export type Junction = 'and' | 'or';
export type Shift = 'next' | 'yesterday' | 'weakYesterday';
export type Span = 'until' | 'release' | 'since' | 'triggered';

/** A formula in negation normal form. `F a` is `true U a`, `G a` is `false R a`, and likewise in the past. */
export interface Node {
  /** Greater than the id of every operand. */
  readonly id: number;
  readonly kind: 'true' | 'false' | 'holds' | 'fails' | Junction | Shift | Span;
  /** The proposition of `holds` and `fails`. */
  readonly name: string;
  readonly operands: readonly Node[];
  /** If it holds at some time, it held at all earlier times: `F a` means `a`. */
  readonly eventual: boolean;
  /** If it holds at some time, it holds at all later times: `G a` means `a`. */
  readonly universal: boolean;
}

/** Bounds that keep rewriting linear, and off the call stack, however deep a formula is. */
const MAX_FLATTENED = 64;
const MAX_REWRITE_DEPTH = 24;

/** Interns nodes, and rewrites each to an equivalent one with fewer temporal operators where it can. */
export class NormalForms {
  private readonly nodes = new Map<string, Node>();
  readonly true: Node = this.intern('true', []);
  readonly false: Node = this.intern('false', []);

  literal(name: string, positive: boolean): Node {
    return this.intern(positive ? 'holds' : 'fails', [], name);
  }

  shift(kind: Shift, operand: Node): Node {
    const unmoved =
      kind === 'next'
        ? operand.eventual && operand.universal
        : operand === (kind === 'yesterday' ? this.false : this.true);
    return unmoved ? operand : this.intern(kind, [operand]);
  }

  span(kind: Span, left: Node, right: Node): Node {
    const isStrong = kind === 'until' || kind === 'since';
    const [always, never] = isStrong ? [this.true, this.false] : [this.false, this.true];
    const settled = kind === 'until' || kind === 'triggered' ? right.eventual : right.universal;
    if (settled || left === never || left === right) return right;
    if (right.kind === kind && right.operands[0] === left) return right;
    // F (a U b) is F b, and so for the other three.
    return this.intern(kind, [left, right.kind === kind && left === always ? right.operands[1] : right]);
  }

  junction(kind: Junction, operands: readonly Node[], depth = 0): Node {
    const [neutral, absorbing] = kind === 'and' ? [this.true, this.false] : [this.false, this.true];
    const parts = new Set<Node>();
    for (const operand of operands) {
      if (operand.kind !== kind || operand.operands.length > MAX_FLATTENED) parts.add(operand);
      else for (const part of operand.operands) parts.add(part);
    }
    if (depth < MAX_REWRITE_DEPTH) this.factor(kind, parts, depth + 1);
    parts.delete(neutral);
    if (parts.has(absorbing)) return absorbing;
    const sorted = [...parts].sort((a, b) => a.id - b.id);
    return sorted.length > 1 ? this.intern(kind, sorted) : (sorted[0] ?? neutral);
  }

  /** Pulls a temporal operator out of the parts that share it, where it distributes over the junction. */
  private factor(kind: Junction, parts: Set<Node>, depth: number): void {
    const pull = (shares: (part: Node) => boolean, wrap: (body: Node) => Node): void => {
      const group = [...parts].filter(shares);
      if (group.length < 2) return;
      for (const part of group) parts.delete(part);
      parts.add(wrap(this.junction(kind, group.map(bodyOf), depth)));
    };
    pull(
      (part) => isFinally(part) && (kind === 'or' || bodyOf(part).universal),
      (body) => this.span('until', this.true, body),
    );
    pull(
      (part) => isGlobally(part) && (kind === 'and' || bodyOf(part).eventual),
      (body) => this.span('release', this.false, body),
    );
    // One obligation `a || b` leaves the choice to the next state, where two would make it now.
    pull(
      (part) => part.kind === 'next' && kind === 'or',
      (body) => this.shift('next', body),
    );
  }

  private intern(kind: Node['kind'], operands: readonly Node[], name = ''): Node {
    let key = `${kind} ${name}`;
    for (const operand of operands) key += ` ${operand.id}`;
    let node = this.nodes.get(key);
    if (!node) {
      const eventual = persists('eventual', kind, operands);
      node = { id: this.nodes.size, kind, name, operands, eventual, universal: persists('universal', kind, operands) };
      this.nodes.set(key, node);
    }
    return node;
  }
}

/** A sufficient condition for a node to be eventual, or universal. */
function persists(way: 'eventual' | 'universal', kind: Node['kind'], operands: readonly Node[]): boolean {
  switch (kind) {
    case 'true':
    case 'false':
    case 'and':
    case 'or':
    case 'next':
      return operands.every((operand) => operand[way]);
    case 'until':
      return operands[0].kind === 'true' && (way === 'eventual' || operands[1].universal);
    case 'release':
      return operands[0].kind === 'false' && (way === 'universal' || operands[1].eventual);
    case 'since':
      return operands[0].kind === 'true' && way === 'universal';
    case 'triggered':
      return operands[0].kind === 'false' && way === 'eventual';
    default:
      return false;
  }
}

function isFinally(node: Node): boolean {
  return node.kind === 'until' && node.operands[0].kind === 'true';
}

export function isGlobally(node: Node): boolean {
  return node.kind === 'release' && node.operands[0].kind === 'false';
}

/** The last operand: the `a` of `X a`, `F a` and `G a`. */
export function bodyOf(node: Node): Node {
  return node.operands[node.operands.length - 1];
}
