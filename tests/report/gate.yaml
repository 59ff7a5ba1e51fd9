# Each requirement is named for the status that report_test.c gives it.
name: "<b>gate</b>"
constants: {Limit: 2}
types: {Order: {enum: [open, close, jam]}}
variables: {opened: Int}
channels:
  order: {kind: input, type: Order}
  done: {kind: output, type: Order}
  log: {type: Int, bound: 2}
requirements:
  Passed: "</td><script>alert(2)</script>"
  Partial: Both ways are tested.
  Claimed: A test names it and does something else.
  Failed: "=2+2"
  Untested: _x0041_
  Entered: A vertex names it.
machines:
  Gate:
    variables: {turns: Int}
    nodes: {shut: {}, up: {requirements: [Entered]}}
    transitions:
      T1: {from: initial, to: shut}
      T2:
        from: shut
        to: up
        guard: order[?<open>]
        do: opened := opened + 1; log!<opened>; done!<open>
        requirements: [Passed, Partial, Failed, Untested]
      T3:
        from: up
        to: shut
        guard: order[?<close>]
        do: turns := turns + 1; if turns % 3 == 0 { log? }
        requirements: [Partial]
      T4:
        from: up
        to: up
        guard: order[?<jam>] and opened == 1 and Limit == 0
        do: opened := 1 / Limit
        requirements: [Claimed]
