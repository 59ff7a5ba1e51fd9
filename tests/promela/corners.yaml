# What the conformance models leave out. Each option of `pick` tries one thing.
name: "corners */ \\"
constants: {Table: [3, -70000, 5]}
types:
  Pick: {range: [0, 9]}
  Slot: {range: [-1, 1]}
  Link: {struct: ["Chn[Link]", Slot]}
variables:
  least: {type: Int, init: -2147483647 - 1}
  order: {type: Int, size: 3, init: [1, 2, 0]}
  link: Chn[Link]
  slot: Slot
  trace: Int
channels:
  pick: {kind: input, type: Pick}
  chain: {type: Link, bound: 2, size: 2}
  bus: {kind: external, type: Link, values: ["Link<bus, 1>"]}
invariants:
  faulting: 1 / (slot + 1) >= 0
  true_always: order[order[0]] == 0 or order[order[0]] > 0
  nested_first: trace != 132
  branches_swap: trace != 312
machines:
  Main:
    nodes: [idle, done]
    boxes:
      row: {machine: Cell, count: 2, index: i}
      deep: Deep
      flat: Cell
    forks: [fork]
    transitions:
      Start: {from: initial, to: idle}
      Remainder: {from: idle, to: done, guard: "pick[?<0>] and least % -1 == 0"}
      Quotient: {from: idle, to: done, guard: "pick[?<1>]", do: least := least / -1}
      Product: {from: idle, to: done, guard: "pick[?<2>]", do: "least := Table[order[0]] * 30678"}
      TooLarge: {from: idle, to: done, guard: "pick[?<3>]", do: "least := Table[order[0]] * 30679"}
      Negate: {from: idle, to: done, guard: "pick[?<4>]", do: least := -least}
      Follow:
        from: idle
        to: done
        guard: pick[?<5>]
        do: link := chain[1]; link!<bus, -1>; link!<none, len(link)>; link?<link, slot>; link!<none, 0>
      Count: {from: idle, to: row, guard: "pick[?<6>]", with: {digit: i + 1}}
      Split: {from: idle, to: fork, guard: "pick[?<7>]"}
      Left: {from: fork, to: deep}
      Right: {from: fork, to: flat, with: {digit: 3}}
      Clear: {from: idle, to: done, guard: "pick[?<8>]", do: link := bus; clear(link)}
      Echo: {from: done, to: done, guard: "bus[?<none, _>] and len(chain[1]) == 1"}
  Deep:
    boxes: {inner: Cell}
    transitions:
      Start: {from: initial, to: inner, do: trace := trace * 10 + 1, with: {digit: 2}}
  Cell:
    parameters: {digit: Int}
    variables: {own: {type: Int, size: 2, init: 10}}
    nodes: [rest]
    transitions:
      Start: {from: initial, to: rest, do: "trace := trace * own[1] + digit"}
