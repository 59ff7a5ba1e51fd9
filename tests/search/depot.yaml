# Small enough to work out on paper. Under `token` there is one instance, so a step is one firing.
name: depot
types:
  Order: {enum: [load, leave]}
variables: {loads: Int}
channels:
  order: {kind: input, type: Order}
  tight: {type: Int, bound: 2}
  roomy: {type: Int, bound: 5}
  unused: {type: Int}
  horn: {kind: output, type: Int}
  lamp: {kind: output, type: Int}
requirements:
  Loads: A train can be loaded.
  Leaves: A full train leaves.
  Never: No train is overloaded.
  Orphan: Nothing refers to this.
machines:
  Main:
    nodes: {idle: {}, loaded: {}, overloaded: {requirements: [Never]}}
    exits: {gone: {requirements: [Leaves]}}
    transitions:
      Start: {from: initial, to: idle}
      Load:
        from: idle
        to: idle
        guard: order[?<load>] and loads < 3
        do: loads := loads + 1; tight!<loads>; roomy!<loads>; lamp!<1>
        requirements: [Loads]
      Close: {from: idle, to: loaded, guard: loads == 3}
      Burst: {from: idle, to: overloaded, guard: loads > 3}
      Leave: {from: loaded, to: gone, guard: "order[?<leave>]", do: horn!<1>; horn!<2>}
