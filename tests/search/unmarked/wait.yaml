variables: {n: Int}
machines:
  M:
    nodes: [a]
    exits: [b]
    transitions:
      Start: {from: initial, to: a}
      Wait: {from: a, to: a, guard: n < 2, do: n := n + 1}
      Go: {from: a, to: b, guard: n == 2}
