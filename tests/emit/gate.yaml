# gate.c.golden and gate.h.golden are its generated C.
constants: {Gates: 2}
types:
  Order: {enum: [open, close]}
  Index: {range: [0, Gates - 1]}
  Command: {struct: {gate: Index, order: Order}}
variables:
  moves: {type: Int, size: Gates}
channels:
  command: {kind: input, type: Command}
  done: {kind: output, type: Index}
invariants:
  counted: moves[0] >= 0
machines:
  Yard:
    variables: {gate: Index}
    nodes: [idle]
    boxes: {move: Move}
    transitions:
      T1: {from: initial, to: idle}
      T2:
        from: idle
        to: move
        guard: command[?<_, close>]
        do: command?<gate, _>
        with: {which: gate}
      T3: {from: move, to: idle, do: done!<gate>}
  Move:
    parameters: {which: Index}
    exits: [closed]
    transitions:
      T1: {from: initial, to: closed, do: "moves[which] := moves[which] + 1"}
