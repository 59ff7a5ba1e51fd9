# Has each kind of name that a generated header gives, and each kind of violation.
types:
  Speed: {enum: [slow, fast]}
  Pour: {struct: {parts: Parts, tell: "Chn[Speed]"}}
  Stop: {struct: []}
  Order: {multi: [Stop, Pour, Bool]}
  Parts: {range: [0, 2]}
variables: {parts: Parts, tell: "Chn[Speed]", share: Int}
channels:
  order: {kind: input, type: Order}
  motor: {kind: output, type: Speed, size: 2}
  int: {kind: external, type: Bool}
  spill: {type: Bool}
invariants:
  small: share < 6
machines:
  Mixer:
    nodes: [on, off, broken]
    transitions:
      Start: {from: initial, to: on}
      Mix:
        from: on
        to: on
        trigger: order?Pour
        do: order?Pour<parts, tell>; share := 6 / parts; tell!<fast>; spill!<true>
      Halt: {from: on, to: off, trigger: order?Stop}
      Break: {from: broken, to: off}
