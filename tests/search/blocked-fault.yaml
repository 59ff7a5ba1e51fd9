# Child faults if it is asked while x is 0. Only the order Writer, Parent, Child avoids that, though
# Parent shares nothing with the other two.
semantics: maximal
variables: {x: Int}
channels: {q: {type: Int}}
machines:
  Main:
    nodes: [wait]
    boxes: {b: [Parent, Writer]}
    transitions:
      T1: {from: initial, to: b}
  Parent:
    nodes: [start, busy, calm]
    boxes: {child: Child}
    forks: [f]
    joins: [j]
    transitions:
      T1: {from: initial, to: start}
      T2: {from: start, to: f}
      T3: {from: f, to: busy}
      T4: {from: f, to: child}
      T5: {from: busy, to: j}
      T6: {from: child, to: j, trigger: not q?, preemptive: true}
      T7: {from: j, to: calm}
      T8: {from: busy, to: calm}
  Child:
    nodes: [a, b]
    transitions:
      T1: {from: initial, to: a}
      T2: {from: a, to: b, guard: 1 / x == 1}
  Writer:
    nodes: [a, b, c]
    transitions:
      T1: {from: initial, to: a}
      T2: {from: a, to: b}
      T3: {from: b, to: c, do: x := 1}
