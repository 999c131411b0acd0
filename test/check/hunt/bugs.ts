// Programs that go wrong only on a large heap, each with the property that fails and the cells that it takes.
const TREE = 'predicate tree(a) = emp && a = null || exists l, r. a |-> {left: l, right: r} * tree(l) * tree(r);';
const DLL = 'predicate dll(a, back) = emp && a = null || exists n. a |-> {next: n, prev: back} * dll(n, a);';
const FAMILY = `predicate family(a, up) = emp && a = null
  || exists l, r. a |-> {left: l, right: r, parent: up} * family(l, a) * family(r, a);`;
const LISTS = 'predicate lists(a) = emp && a = null || exists n, d. a |-> {next: n, down: d} * ls(d, null) * lists(n);';

export const zigzag = (cells, fault = 'p.left := x;') => `${TREE} var x; requires tree(x); allow leak;
  process main { var p, depth: 1..${cells} := 1; p := x;
    while p != null && depth < ${cells} { if depth % 2 = 0 { p := p.left; } else { p := p.right; } depth := depth + 1; }
    if p != null { ${fault} } }
  property a: G (done -> tree(x));`;

export const BUGS = {
  'a zigzag of 15 cells': [zigzag(15), 'a', 15],
  'a zigzag of 25 cells': [zigzag(25), 'a', 25],
  'a counter that 40 cells overflow': [
    `${DLL} field key: bool; var x; requires dll(x, null);
    process main { var p, n: 0..39; p := x; while p != null { p.key := !p.key; n := n + 1; p := p.next; } }`,
    'no_error',
    40,
  ],
  'a fourth inner list of 6 cells': [
    `${LISTS} var x; requires lists(x);
    process main { var p, q, i: 0..5, j: 0..7; p := x;
      while p != null { if i < 5 { i := i + 1; } j := 0; q := p.down;
        while q != null { if j < 7 { j := j + 1; } q := q.next; }
        assert i != 4 || j != 6; p := p.next; } }`,
    'no_error',
    10,
  ],
  'a password in the keys': [
    `field key: 0..7; var x; requires ls(x, null);
    process main { var p, n: 0..14; p := x;
      while p != null && n < 14 && p.key = (3 * n + 1) % 8 { n := n + 1; p := p.next; } assert n < 14; }`,
    'no_error',
    14,
  ],
  'a climb that never ends from 18 cells down': [
    `${FAMILY} var x; requires family(x, null);
    fair process main { var p, d: 0..18; p := x;
      while p != null && d < 18 && p.left != null && p.right != null { p := p.left; d := d + 1; }
      while p != null { if d < 18 { p := p.parent; } } }
    property a: F done;`,
    'a',
    37,
  ],
  'a leak 20 cells from the back of a ring': [
    `predicate dls(a, back, last, z) = emp && a = z && back = last
      || exists n. a != z && a |-> {next: n, prev: back} * dls(n, a, last, z);
    predicate ring(a) = exists n, l. a |-> {next: n, prev: l} * dls(n, a, l, a);
    field key: bool; var x; requires ring(x);
    process main { var p, n: 0..20; p := x.prev; while p != x && p.key && n < 20 { p := p.prev; n := n + 1; }
      if n = 20 && p != x { p.prev.next := p.next; p.next.prev := p.prev; } p := null; }`,
    'no_leak',
    22,
  ],
  'a race at the 16th cell': [
    `${DLL} field key: 0..3; var x; requires dll(x, null); allow leak;
    process reader { var p, n: 0..15; p := x; while p != null && n < 15 { p := p.next; n := n + 1; } if p != null { p.key := 0; } }
    process cutter { var p, n: 0..15; p := x; while p != null && n < 15 { p := p.next; n := n + 1; }
      if p != null { p.prev.next := null; free p; } }`,
    'no_error',
    16,
  ],
  'a walk inside init': [
    `${TREE} var x, deep: bool = false; requires tree(x);
    init { var p, n: 0..20; p := x; while p != null && n < 20 { if n % 3 = 0 { p := p.left; } else { p := p.right; } n := n + 1; }
      deep := p != null; }
    process main { assert !deep; }`,
    'no_error',
    21,
  ],
  'a size that only the property looks at': [
    `${TREE} var x; requires tree(x); process main { skip; } property a: G size() < 30;`,
    'a',
    30,
  ],
  'a sorted list with a long plateau': [
    `predicate sorted(a, low) = emp && a = null || exists n, k. k >= low && a |-> {next: n, key: k} * sorted(n, k);
    field key: 0..5; var x; requires sorted(x, 0);
    process main { var p, n: 0..24; p := x;
      while p != null && n < 24 && p.key = n / 4 { n := n + 1; p := p.next; } assert n < 24; }`,
    'no_error',
    24,
  ],
  'a stack of 30 keys that the program builds': [
    `field key: 0..3; var x;
    process main { var p, more: bool := true, n: 0..29;
      while more { x := new {next: x, key: any}; more := any; }
      p := x; while p != null { n := n + 1; p := p.next; } }`,
    'no_error',
    30,
  ],
  'a tree that the program builds 14 cells deep': [
    `var x; process main { var p, left: bool, depth: 0..12; x := new {left: null, right: null};
      while true { p := x; depth := 0;
        while p != null { left := any;
          if left && p.left = null { p.left := new {left: null, right: null}; p := null; }
          else if !left && p.right = null { p.right := new {left: null, right: null}; p := null; }
          else { if left { p := p.left; } else { p := p.right; } depth := depth + 1; } } } }`,
    'no_error',
    14,
  ],
};
