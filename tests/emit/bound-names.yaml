# Bound names that C or the generated code also use, and constructs that leave something unused.
constants: {Nothing: [], Rows: [[], []], Least: [-2147483648]}
types:
  Wide: {range: [-2147483648, 2147483647]}
  Timer: {timer: 5}
  Unit: {enum: [only]}
  Note: {struct: {int: Wide, run: Unit, element: Bool}}
variables: {x: Int, b: Bool, t: Timer, link: "Chn[Note]"}
channels:
  notes: {kind: external, type: Note, size: 2}
functions:
  main: {parameters: {run: Int, self: Bool, t1: Unit, int: "Chn[Note]"}, value: 1}
  nothing: {do: ""}
  unused: {parameters: {globals: Int}, value: globals * x}
invariants:
  hollow: all(false for my in Nothing) and sum(result for result in Rows[x]) == 0 and all(true for m in M)
machines:
  M:
    functions:
      own: {value: true}
    nodes:
      a: {enter: nothing(), leave: "let first := 1"}
      island: {enter: "", leave: "for n1 in Unit { }"}
    boxes: {crowd: {machine: N, count: 2, index: child}}
    transitions:
      Start: {from: initial, to: a, do: "let z1 := x; z1 := z1; for n1 in z1..z1 { for switch in Least { x := abs(switch) } }"}
      Empty: {from: a, choose: {c: 1..0, d: Nothing, e: Unit}, guard: c == d}
      Mix:
        from: a
        guard: (if b { t } else { 2 }) < t implies if own() { b } else { false } implies 3 >= t
        do: if if b { true } else { false } { x := main(link.int, not b implies b, link.run, none) }
      Enter:
        from: a
        to: crowd
        choose: {activation: Bool}
        do: let child := true; let V_M_a := child
        with: {p: count(activation for dstm_run in 0..child)}
  N:
    parameters: {p: Int}
    exits: [e]
    transitions:
      Start: {from: initial, to: e}
