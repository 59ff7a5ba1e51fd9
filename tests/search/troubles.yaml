# `low` fails in step 2, `lower` in step 1, a fault comes in step 4, and a deadlock after step 3.
name: troubles
variables: {count: Int}
invariants:
  low: count < 2
  lower: count < 1
machines:
  Main:
    nodes: [counting, stuck]
    transitions:
      Start: {from: initial, to: counting}
      Count: {from: counting, to: counting, do: count := count + 1 + 0 / (3 - count)}
      Stick: {from: counting, to: stuck, guard: count == 2}
