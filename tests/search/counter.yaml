# Two thousand million states in a row, with a transition at the far end and one that nothing leads to.
name: counter
variables: {count: Int}
machines:
  Main:
    nodes: [counting, apart]
    exits: [done]
    transitions:
      Start: {from: initial, to: counting}
      Count: {from: counting, to: counting, guard: count < 2000000000, do: count := count + 1}
      Finish: {from: counting, to: done, guard: count == 2000000000}
      Stray: {from: apart, to: done}
