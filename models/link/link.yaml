# The client's end of a safety and retransmission layer in the manner of RaSTA.
name: link
period: 10ms
constants: {Mod: 65536, Window: 200, Th: 300ms, Tmax: 1800ms}
types:
  Sn: {range: [0, Mod - 1]}
  Kind: {enum: [ConnReq, ConnResp, Hb, Data, RetrReq, RetrResp, RetrData, DiscReq]}
  Pdu: {struct: {kind: Kind, sn: Sn, cs: Sn}}
  Cmd: {enum: [open, close, send]}
  Ind: {enum: [connected, delivered, timedOut, protocolError, released]}
  Pause: {timer: Th}
  Lease: {timer: Tmax + 1}   # the timeout is due at 1, so that the invariant can see a late one as 0
variables:
  snT: Sn   # next to send
  snR: Sn   # next expected
  csR: Sn   # the last of ours that the peer confirmed
  pause: Pause
  lease: Lease
channels:
  rx: {kind: input, type: Pdu}
  app: {kind: input, type: Cmd}
  tx: {kind: output, type: Pdu}
  ind: {kind: output, type: Ind}
functions:
  wrap: {parameters: {n: Int}, value: (n + Mod) % Mod}
  confirms: {value: wrap(rx.cs - csR) < wrap(snT - csR)}
  inWindow: {parameters: {k: Kind}, value: "rx[?<k, _, _>] and wrap(rx.sn - snR) <= Window"}
  inSequence: {parameters: {k: Kind}, value: "rx[?<k, snR, _>] and confirms()"}
  take: {do: snR := wrap(rx.sn + 1); csR := rx.cs; lease := Tmax + 1}
  transmit:
    parameters: {k: Kind}
    do: tx!<k, snT, (if k == ConnReq { 0 } else { wrap(snR - 1) })>; snT := wrap(snT + 1); pause := Th
  hangUp: {parameters: {why: Ind}, do: transmit(DiscReq); ind!<why>}
requirements:
  R-HB: A heartbeat is sent after Th = 300 ms without sending.
  R-TI: The connection is released after Tmax = 1800 ms without a valid message.
  R-SEQ: Data is delivered only in sequence; a gap causes a retransmission request.
  R-RANGE: A message outside the window of sequence numbers is discarded.
  R-CONN: The connection is opened by ConnReq, ConnResp, Hb.
invariants:
  timely: lease == 0 implies at(Link.closed) == 1
machines:
  Link:
    nodes: [closed, start, up, retrReq, retrRun]
    transitions:
      Init: {from: initial, to: closed}
      Open: {from: closed, to: start, guard: "app[?<open>]",
             do: csR := snT; lease := Tmax + 1; transmit(ConnReq), requirements: [R-CONN]}
      Accept: {from: start, to: up, guard: "rx[?<ConnResp, _, _>] and confirms()",
               do: take(); transmit(Hb); ind!<connected>, requirements: [R-CONN]}

      TimeOut: {from: [start, up, retrReq, retrRun], to: closed, guard: lease == 1, priority: 2,
                do: hangUp(timedOut), requirements: [R-TI]}
      Close: {from: [start, up, retrReq, retrRun], to: closed, guard: "app[?<close>]", priority: 1, do: hangUp(released)}
      Released: {from: [up, retrReq, retrRun], to: closed, guard: inWindow(DiscReq), do: ind!<released>}
      Refuse: {from: [up, retrReq, retrRun], to: closed, guard: inWindow(ConnReq) or inWindow(ConnResp),
               do: hangUp(protocolError)}

      Hear: {from: [up, retrRun], to: up, guard: inSequence(Hb), do: take()}
      Deliver: {from: up, guard: inSequence(Data), do: take(); ind!<delivered>, requirements: [R-SEQ]}
      Gap: {from: up, to: retrReq, guard: (inWindow(Hb) or inWindow(Data)) and rx.sn != snR,
            do: transmit(RetrReq), requirements: [R-SEQ, R-RANGE]}
      Resume: {from: retrReq, to: retrRun, guard: inWindow(RetrResp), do: snR := wrap(rx.sn + 1)}
      Redeliver: {from: retrRun, guard: inSequence(RetrData), do: take(); ind!<delivered>, requirements: [R-SEQ]}
      Repeat: {from: up, guard: inSequence(RetrReq), do: take(); transmit(RetrResp)}

      Send: {from: up, guard: "app[?<send>]", priority: -1, do: transmit(Data)}
      Beat: {from: [up, retrReq, retrRun], guard: pause == 0, priority: -2, do: transmit(Hb), requirements: [R-HB]}
