# Every way to look at time, with pauses between. `go` starts a wait of 24 hours.
dstm: 1
name: clocks
period: 10ms
types:
  Short: {timer: 400ms}
  Day: {timer: 24h}
  Slot: {range: [0, 1]}
  Number: {range: [0, 40]}
variables:
  beat: {type: Short, init: 7}
  slots: {type: Short, size: 2}
  day: Day
  rounds: Number
channels:
  poke: {kind: input, type: Slot}
  go: {kind: input, type: Bool, values: []}
  line: {kind: external, type: Bool, values: []}
  left: {kind: output, type: Number}
  alarm: {kind: output, type: Bool}
functions:
  near: {parameters: {n: Int}, value: n == 3}
invariants:
  not_nine: not (slots[0] == 9 and rounds == 2)
  not_noon: day != 12h
machines:
  Main:
    nodes: [idle, listening, resting, by_age, by_timer, over]
    boxes: {work: {machine: Worker, count: 2}}
    transitions:
      Start: {from: initial, to: idle}
      Listen: {from: idle, to: listening, guard: beat == 0}
      Poked: {from: listening, to: work, trigger: "poke?", do: "slots[poke.value] := 30 + rounds; beat := 25"}
      Bored: {from: listening, to: idle, after: 2, do: beat := 19}
      ByAge: {from: idle, to: by_age, trigger: "go?", guard: go.value}
      ByTimer: {from: idle, to: by_timer, trigger: "go?", guard: not go.value, do: day := 24h}
      Stop: {from: work, to: resting, after: 17, do: line!<true>; rounds := (rounds + 1) % 10}
      Echo: {from: resting, trigger: "line?", guard: rounds % 3 == 0 and beat > 0, do: beat := 0}
      Sum: {from: resting, to: idle, guard: "rounds % 2 == 0 and slots[0] + slots[1] < 5", do: beat := 11}
      Near: {from: resting, to: listening, guard: "rounds % 2 == 1 and (near(slots[0]) or near(slots[1]))", do: "slots[1] := 40"}
      Rested: {from: resting, to: idle, after: 300ms}
      Old: {from: by_age, to: over, after: 24h, do: alarm!<true>}
      Late: {from: by_timer, to: over, guard: day == 0, do: alarm!<false>}
  Worker:
    variables: {own: {type: Short, init: 6}}
    nodes: [busy, quick, slow]
    transitions:
      Start: {from: initial, to: busy}
      Quick: {from: busy, to: quick, guard: own < 3, do: own := 4}
      Slow: {from: busy, to: slow, guard: own < 3, do: own := 40}
      Tell: {from: quick, to: slow, guard: 0 >= own, do: left!<beat>}
