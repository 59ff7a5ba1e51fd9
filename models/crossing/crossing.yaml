# An automatic half-barrier crossing over any number of tracks.
name: crossing
period: 100ms
constants: {Tracks: 4, Warn: 30s, Move: 10s, Hold: 5s}
types:
  Track: {range: [0, Tracks - 1]}
  Pulse: {struct: []}
  Pos: {enum: [up, down]}
  Lights: {enum: [dark, red]}
variables:
  occupied: {type: Bool, size: Tracks}
channels:
  strikeIn: {kind: input, type: Pulse, size: Tracks}
  strikeOut: {kind: input, type: Pulse, size: Tracks}
  pos: {kind: input, type: Pos}
  motor: {kind: output, type: Pos}
  lights: {kind: output, type: Lights}
  clearSignal: {kind: output, type: Bool}
  alarm: {kind: output, type: Pulse}
functions:
  arriving: {value: "any(strikeIn[t]? for t in Track)"}
  busy: {value: "any(occupied[t] for t in Track)"}
  # Strikes last one step, so whatever fires has to note them.
  note: {do: "for t in Track { occupied[t] := strikeIn[t]? or (occupied[t] and not strikeOut[t]?) }"}
requirements:
  LX1: Lights go red when a train strikes in on any track.
  LX2: Barriers start to fall 30 s after the lights.
  LX3: An alarm is raised if the barriers are not down within 10 s.
  LX4: The crossing opens 5 s after all tracks are clear.
invariants:
  warned: busy() implies at(Crossing.open) == 0
machines:
  Crossing:
    nodes:
      open:
      warning: {enter: note(); lights!<red>}
      lowering: {enter: note(); motor!<down>}
      closed: {enter: note(); clearSignal!<true>, leave: clearSignal!<false>}
      holding: {enter: note()}
    exits: {failed: {enter: alarm!Pulse}}
    transitions:
      Start: {from: initial, to: open}
      Strike: {from: open, to: warning, guard: arriving(), requirements: [LX1]}
      Lower: {from: warning, to: lowering, after: Warn, requirements: [LX2]}
      Down: {from: lowering, to: closed, guard: "pos[?<down>]", priority: 1}
      Fail: {from: lowering, to: failed, after: Move, requirements: [LX3]}
      Clear: {from: closed, to: holding, guard: not busy()}
      Again: {from: holding, to: closed, guard: busy()}
      Raise: {from: holding, to: open, after: Hold, guard: not busy() and not arriving(),
              do: motor!<up>; lights!<dark>, requirements: [LX4]}
      Note: {from: [warning, lowering, closed, holding], priority: -1,
             trigger: "any(strikeIn[t]? or strikeOut[t]? for t in Track)", do: note()}
