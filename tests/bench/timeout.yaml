period: 10ms
types: {Pulse: {struct: []}}
channels:
  dial: {kind: input, type: Pulse}
  beat: {kind: input, type: Pulse}
machines:
  Link:
    nodes: [idle, up]
    transitions:
      Start: {from: initial, to: idle}
      Dial: {from: idle, to: up, trigger: "dial?"}
      Beat: {from: up, to: up, trigger: "beat?"}
      Timeout: {from: up, to: idle, after: 24h}
