# One clock at a time: a heartbeat restarts it, and timeouts follow each other.
period: 10ms
constants: {Day: 24h}
types:
  Pulse: {struct: []}
  Tries: {range: [0, 3]}
variables: {tries: Tries, lamp: Bool}
channels:
  dial: {kind: input, type: Pulse}
  beat: {kind: input, type: Pulse}
  toggle: {kind: input, type: Pulse}
invariants: {patient: tries < 2}
machines:
  Link:
    nodes: [idle, up, lost, busy]
    exits: [dead]
    transitions:
      Start: {from: initial, to: idle}
      Dial: {from: idle, to: up, trigger: "dial?"}
      Beat: {from: up, to: up, trigger: "beat?"}
      Toggle: {from: up, trigger: "toggle?", do: lamp := not lamp}
      Timeout: {from: up, to: lost, after: Day, priority: 1, do: tries := tries + 1}
      Retry: {from: lost, to: up, trigger: "dial?", guard: tries < 3}
      GiveUp: {from: lost, to: dead, guard: tries == 3}
      Late: {from: up, to: busy, after: Day + 1}
