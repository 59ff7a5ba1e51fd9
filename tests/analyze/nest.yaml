# One hidden way needs three instances, and the other needs one.
name: nest
channels:
  way: {kind: output, type: Int}
machines:
  Main:
    nodes: [start, flat, end]
    boxes: {pair: [Leaf, Leaf]}
    transitions:
      Start: {from: initial, to: start}
      Flat: {from: start, to: flat}
      Deep: {from: start, to: pair}
      TellFlat: {from: flat, to: end, do: way!<1>}
      TellDeep: {from: pair, to: end, do: way!<2>}
  Leaf:
    exits: [done]
    transitions:
      Start: {from: initial, to: done}
