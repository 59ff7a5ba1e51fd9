# What the translation of the additions could get wrong, beyond the conformance models.
constants:
  Signed: [[-2147483647 - 1, -1, 7], [], [2147483647]]
  Sizes: [5, -3]
types:
  Two: {range: [0, 1]}
  Level: {range: [-1, 1]}
  Plain: {struct: {level: Level, flag: Bool}}
  Odd: {struct: {flag: Bool}}
  Either: {multi: [Odd, Plain]}
variables: {zero: Int, got: Int}
channels:
  pair: {kind: input, type: Either, size: 2}
  wire: {kind: external, type: Bool}
functions:
  minus: {parameters: {a: Int, b: Int}, value: a - b}
  bump:
    parameters: {by: Int}
    do: let next := got + by; for i in Two { let twice := 2 * i; next := next + twice } got := next
invariants:
  signs: Signed[zero][zero] < -2147483647 and Signed[zero][zero + 1] == -1 and len(Signed[zero + 1]) == 0
  wraps: sum(Signed[0][0] for i in 1..3) < 0                         # faults, and so is violated
  unwraps: sum(if i < 3 { Signed[0][0] } else { Signed[2][0] } for i in 0..5) == -3
  arguments: minus(minus(9, zero + 1), minus(3, 1)) == 6
machines:
  Main:
    nodes: [a, rare, never, pending, faulting]
    exits: [done]
    transitions:
      Start: {from: initial, to: a}
      # Of these, only `never` and, once its message is gone, `pending` are deadlocks.
      ToRare: {from: a, to: rare, choose: {s: Sizes, l: Level}, guard: s < 0 and l != 0, do: bump(s * l)}
      Rare:
        from: rare
        to: done
        guard: "pair[0][?Plain<0, true>] and pair[1]?Plain and pair[1].level == 1 and not pair[1].flag"
      ToNever: {from: a, to: never}
      Never: {from: never, to: done, guard: "all(pair[i]? for i in Two) and pair[0].flag != pair[0].flag"}
      ToPending: {from: a, to: pending, do: wire!<true>}
      ToFaulting: {from: a, to: faulting}
      NoField: {from: faulting, to: done, trigger: "pair[0]?", guard: "pair[0].level > 1"}
      Endless: {from: a, to: done, do: "for i in zero - 2147483647..2147483647 { got := 1 }"}
      JustEnough: {from: a, to: done, guard: "any(true for i in zero..1) and any(true for i in zero..9999997)"}
      OneTooMany: {from: a, to: done, do: "if any(true for i in zero..1) and any(true for i in zero..9999998) { got := 2 }"}
