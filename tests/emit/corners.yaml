# Legal, but made to draw a warning or an error from a C compiler.
name: "9 */ \"odd\" ??/ %s\n"
constants: {K: 2000, L: [1, 2], Least: -2147483647 - 1}
types:
  Signed: {range: [-3, 3]}
  int: {enum: ["NULL", t, MAX]}
  Nil: {struct: []}
  Link: {struct: {for: "Chn[Int]", by: Signed}}
  Any: {multi: [Nil, Link, Int, "Chn[Int]", "Chn[Bool]"]}
variables:
  x: Int
  b: Bool
  r: Signed
  p: {type: "Chn[Int]", size: 2, init: ["c[1]", none]}
  __LINE__: Int
  INT32_MAX: Int
  unix: int
  run: Int
channels:
  c: {type: Int, size: 2, bound: 2}
  t: {kind: external, type: Any}
  silent: {kind: input, type: Nil, values: []}
machines:
  M:
    nodes: [a]
    transitions:
      T1: {from: initial, to: a}
      T2:
        from: a
        to: a
        requirements: ["*/ \\"]
        guard: >
          b == b and x != x or (x < 1) == true or (!b) == (!b) or x == 1 and x == 2 or
          (x != 1 or x != 2) or true and false or (b) or not not b or r * 0 == 1 or t == t or
          int::t == int::MAX or c[0] == none or x - -1 > - -x or 1 / 0 == 1 % 0 or L[5] == K * K * K or
          Least / -1 > Least % -1 or -Least == 0 or x <= 2147483647 or x >= Least
        do:
          - x := x; r := 9; p[3] := none; run := __LINE__ + INT32_MAX; unix := NULL
          - if (b) {} else {}; if ((x == 1)) {;;} else if x == 1 {}; if !c[0][?<1>] {}
          - c[x]?; c[0]?<_>; p[x][?]<x>; clear(p[0]); c[1]!<1 / 0>
          - t?Link<p[0], r>; t?<p[1]>; t!Nil; t!<Chn::c[x]>; t[?]Int<x>; silent?
