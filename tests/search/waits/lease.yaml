# A timer variable, with inputs that count only near its end.
period: 10ms
constants: {Day: 24h}
types:
  Pulse: {struct: []}
  Lease: {timer: Day}
variables: {left: Lease}
channels:
  take: {kind: input, type: Pulse}
  ask: {kind: input, type: Pulse}
  answer: {kind: output, type: Bool}
machines:
  Desk:
    nodes: [free, held, answering, expired]
    exits: [done]
    transitions:
      Start: {from: initial, to: free}
      Take: {from: free, to: held, trigger: "take?", do: left := Day}
      Ask: {from: held, to: answering, trigger: "ask?", guard: left > 3}
      Answer: {from: answering, to: held, do: answer!<true>}
      Halfway: {from: held, to: done, trigger: "take?", guard: left == Day / 2}
      LastMoment: {from: held, to: done, trigger: "take?", guard: left == 1}
      Expire: {from: held, to: expired, guard: left == 0}
      Renew: {from: expired, to: held, trigger: "take?", do: left := Day}
      Never: {from: expired, to: done, guard: left > 0}
