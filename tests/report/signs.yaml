# Every sign of the notation, under names that other notations keep for themselves.
types: {Pair: {struct: [Int, Int]}}
variables: {__x__: Int, b: Int, direction: Int}
channels: {c: {kind: input, type: Pair}, o: {kind: output, type: Int}}
machines:
  graph:
    nodes: [node, state]
    exits: [end]
    boxes: {edge: note, both: [note, note], many: {machine: note, count: 3}}
    forks: [fork]
    joins: [join]
    transitions:
      T1: {from: initial, to: node}
      T2: {from: node, to: node, guard: "c[?<_, 1>] && __x__ % 2 == 0", do: "o!<b>; b := --b * 2 * b"}
      T3: {from: node, to: node, guard: b > 3 || b < 0, priority: 2}
      T4: {from: node, to: edge.side, with: {n: b + 1}}
      T5: {from: edge.done, to: state}
      T6: {from: state, to: fork}
      T7: {from: fork, to: both, with: [{n: 1}, {n: 2}]}
      T8: {from: fork, to: many, with: {n: 0}}
      T9: {from: both, to: join, preemptive: true}
      T10: {from: many, to: join}
      T11: {from: join, to: end}
  note:
    parameters: {n: Int}
    entries: [side]
    exits: [done]
    transitions:
      T1: {from: initial, to: done}
      T2: {from: side, to: done}
