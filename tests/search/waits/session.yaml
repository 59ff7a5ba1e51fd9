# Several clocks at once: a box's age, a watchdog in each instance, and a short timer.
period: 10ms
constants: {Day: 24h, Watchdog: 1h}
types:
  Pulse: {struct: []}
  Grace: {timer: 3}
variables: {grace: Grace}
channels:
  beat: {kind: input, type: Pulse}
  plead: {kind: input, type: Pulse}
machines:
  Main:
    nodes: [over]
    exits: [done]
    boxes: {session: {machine: Peer, count: 2}}
    transitions:
      Start: {from: initial, to: session}
      Lost: {from: session, to: done, priority: 1}
      End: {from: session, to: over, after: Day}
      Spared: {from: over, to: done, guard: grace > 0}
  Peer:
    nodes: [up]
    exits: [down]
    transitions:
      Start: {from: initial, to: up}
      Beat: {from: up, to: up, trigger: "beat?"}
      Plead: {from: up, trigger: "plead?", do: grace := 3}
      Silent: {from: up, to: down, after: Watchdog, priority: 1}
