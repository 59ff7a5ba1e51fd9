# The values of `odo` and `pair` leave messages out; those of `lamp` and `keys` do not.
types: {Speed: {range: [0, 600]}, Pair: {struct: {a: Bool, b: Bool}}}
variables: {v: Speed}
channels:
  odo: {kind: input, type: Speed, values: [0, 80, 300]}
  lamp: {kind: input, type: Bool, values: [true, false]}
  pair: {kind: input, type: Pair, values: ["Pair<true, true>", "Pair<true, false>", "Pair<false, true>"]}
  keys: {kind: input, type: Bool}
machines:
  M:
    nodes: [a]
    transitions:
      Start: {from: initial, to: a}
      Sample: {from: a, to: a, trigger: "odo?", do: "odo?<v>"}
      Mid: {from: a, to: a, guard: v == 150}
