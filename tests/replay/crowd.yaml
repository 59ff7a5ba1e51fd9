# Instances whose order matters in every way: guards, a queue, one output, forks and numbers.
variables: {turn: {type: Small}}
types:
  Small: {range: [0, 2]}
channels:
  go: {kind: input, type: Bool}
  out: {kind: output, type: Int}
  queue: {type: Int, bound: 2}
machines:
  Main:
    nodes: [idle]
    boxes:
      crew: {machine: Worker, count: 2, index: i}
      guest: Leaf
    forks: [fork]
    joins: [join]
    transitions:
      T0: {from: initial, to: idle}
      T1: {from: idle, to: fork, guard: turn == 0 and empty(queue), do: queue!<1>}
      T2: {from: fork, to: idle}
      T3: {from: fork, to: crew, with: {id: i}}
      T4: {from: fork, to: guest}
      T5: {from: idle, to: join}
      T6: {from: guest, to: join, trigger: "go?", guard: turn == 2, preemptive: true}
      T7: {from: crew, to: join}
      T8: {from: join, to: idle, do: turn := 0; clear(queue)}
  Worker:
    parameters: {id: Int}
    nodes: [ready]
    boxes: {job: Leaf}
    transitions:
      T0: {from: initial, to: ready}
      T1: {from: ready, to: job, guard: turn >= id, do: turn := (turn + 1) % 3}
      T2: {from: ready, to: job, trigger: "go?", do: out!<id>}
      T3: {from: job, to: ready, guard: turn != id}
      T4: {from: job, to: ready, trigger: "go?", guard: full(queue), do: "queue?"}
  Leaf:
    nodes: [ready]
    exits: [done]
    transitions:
      T0: {from: initial, to: ready}
      T1: {from: ready, to: done, do: queue!<2>}
      T2: {from: ready, to: ready, guard: turn != 1, do: turn := (turn + 1) % 3}
