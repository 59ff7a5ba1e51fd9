# A command for each rule of the test format.
constants: {Limit: 1}
types:
  Command: {enum: [count, split, say, rank, crash, jam, quit, pair, crew, hire, twice]}
variables:
  n: Int
  flag: Bool
  heard: {type: Int, size: 2}
channels:
  go: {kind: input, type: Command}
  out: {kind: output, type: Int}
  link: {kind: external, type: Int, values: [3]}
  queue: {type: Int}
invariants:
  small: n <= Limit
  natural: n >= 0
machines:
  Main:
    nodes: [idle, left, right, stuck]
    exits: [done]
    boxes:
      couple: [Waiter, Setter]
      team: [Boss, Boss]
      staff: Leaf
      vandals: [Vandal, Wrecker]
    forks: [fork]
    joins: [join]
    transitions:
      Start: {from: initial, to: idle, do: out!<7>}
      Count: {from: idle, to: idle, guard: "go[?<count>]", do: n := n + 1}
      Left: {from: idle, to: left, guard: "go[?<split>]"}
      Right: {from: idle, to: right, guard: "go[?<split>]"}
      FromLeft: {from: left, to: idle, do: out!<1>}
      FromRight: {from: right, to: idle, do: out!<2>; out!<3>}
      Say: {from: idle, to: idle, guard: "go[?<say>]", do: link!<5>}
      Hear: {from: idle, to: idle, trigger: "link?", do: "link?<heard[1]>"}
      Low: {from: idle, to: idle, guard: "go[?<rank>]"}
      High: {from: idle, to: idle, guard: "go[?<rank>]", priority: 1}
      Crash: {from: idle, to: idle, guard: "go[?<crash>]", do: n := 1 / n}
      Jam: {from: idle, to: stuck, guard: "go[?<jam>]"}
      Quit: {from: idle, to: done, guard: "go[?<quit>]"}
      Pair: {from: idle, to: couple, guard: "go[?<pair>]"}
      Back: {from: couple, to: idle}
      Stop: {from: couple, to: idle, trigger: "go?"}
      Crew: {from: idle, to: team, guard: "go[?<crew>]"}
      Twice: {from: idle, to: vandals, guard: "go[?<twice>]"}
      Hire: {from: idle, to: fork, guard: "go[?<hire>]"}
      Stay: {from: fork, to: idle}
      Enter: {from: fork, to: staff}
      Meet: {from: idle, to: join}
      Leave: {from: staff, to: join}
      Met: {from: join, to: idle}
  Setter:
    nodes: [ready]
    exits: [done]
    transitions:
      Start: {from: initial, to: ready}
      Set: {from: ready, to: done, do: flag := true}
  Waiter:
    nodes: [ready]
    exits: [done]
    transitions:
      Start: {from: initial, to: ready}
      Wake: {from: ready, to: done, guard: flag}
  Boss:
    nodes: [ready]
    boxes: {first: Leaf, second: Setter}
    transitions:
      Start: {from: initial, to: ready}
      First: {from: ready, to: first}
      Second: {from: ready, to: second}
  Leaf:
    nodes: [ready]
    exits: [done]
    transitions:
      Start: {from: initial, to: ready}
      Work: {from: ready, to: done}
  Vandal: &vandal
    nodes: [ready]
    transitions:
      Start: {from: initial, to: ready}
      Break: {from: ready, to: ready, guard: 1 / n > 0}
  Wrecker: *vandal
