# The model of crossing.xdstm and crossing.dstm4rail, in our format.
name: crossing
types:
  side: {enum: [north, south]}
  Approach: {struct: [side, Bool]}
  Reset: {struct: [side]}
  Event: {multi: [Approach, Reset]}
variables: {closed: Int}
channels:
  track: {kind: external, type: Event}
  lamp: {kind: external, type: Bool}
  log: {type: side, bound: 2}
requirements: {R1: Open at rest; always}
machines:
  Crossing:
    nodes: {open: {requirements: [R1]}}
    boxes: {first: [Barrier, Bell], second: Barrier}
    forks: [split]
    joins: [merge]
    transitions:
      T1: {from: initial, to: open, do: "closed := 0"}
      T2: {from: open, to: split, trigger: "track?Approach", guard: "track[?<_, true>]", requirements: [R2]}
      T3: {from: split, to: first, with: [{where: north, out: lamp}, {where: north}]}
      T4: {from: split, to: second.late, with: {where: south, out: lamp}}
      T5: {from: first, to: merge}
      T6: {from: second.down, to: merge, preemptive: true}
      T7: {from: merge, to: open, do: "closed := 0; lamp!<false>"}
  Barrier:
    parameters: {where: side, out: "Chn[Bool]"}
    entries: [late]
    nodes: [up, waiting]
    exits: [down]
    transitions:
      T1: {from: initial, to: up}
      T2: {from: late, to: waiting}
      T3: {from: waiting, to: up, trigger: "track?Reset"}
      T4: {from: up, to: down, do: "closed := closed + 1; out!<true>"}
  Bell:
    parameters: {where: side}
    exits: [rung]
    transitions:
      T1: {from: initial, to: rung, do: "log?; log!<where>"}
