# A hidden choice that shows only when asked for.
name: coin
variables: {heads: Bool}
channels:
  ask: {kind: input, type: Int, values: [0, 1]}
  face: {kind: output, type: Int}
  line: {kind: external, type: Bool}
invariants:
  tails: not heads
machines:
  Coin:
    nodes: [air, up, down, shown]
    transitions:
      Start: {from: initial, to: air}
      Heads: {from: air, to: up, do: heads := true, requirements: [Tossed, "<script>'); --"]}
      Tails: {from: air, to: down, requirements: [Tossed]}
      ShowHeads: {from: up, to: shown, trigger: ask?, do: face!<1>}
      ShowTails: {from: down, to: shown, trigger: ask?, do: face!<0>; line!<true>}
      Break: {from: shown, to: shown, trigger: ask?, guard: "ask[?<1>]", do: face!<1 / len(line)>}
