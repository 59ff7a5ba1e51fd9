# Thirty hidden choices at once: first with one result, then with 2^30.
name: crowd
channels:
  split: {kind: input, type: Bool}
  tell: {kind: input, type: Bool}
  who: {kind: output, type: Int}
machines:
  Crowd:
    boxes:
      all: {machine: Walker, count: 30, index: i}
    transitions:
      Start: {from: initial, to: all, with: {id: i}}
  Walker:
    parameters: {id: Int}
    nodes: [gate, met, left, right]
    transitions:
      Start: {from: initial, to: gate}
      Over: {from: gate, to: met, requirements: [Passed]}
      Under: {from: gate, to: met, requirements: [Passed]}
      Last: {from: gate, to: met, guard: id == 0}
      Left: {from: met, to: left, trigger: split?}
      Right: {from: met, to: right, trigger: split?}
      TellLeft: {from: left, to: met, trigger: tell?, do: who!<id>}
      TellRight: {from: right, to: met, trigger: tell?, do: who!<-id>}
