# The link between two Radio Block Centres, after the 4SECURail case study; see README.md.
#
#   initiator: RBC - CSL - SAI - Euroradio - SAI - CSL - RBC :called
#
# Each machine has one queue and reacts to its first message. A reaction may take several steps, through
# nodes that read no message. A transition stands for one operation of the source, so none are merged.
name: handover
semantics: interleaving

constants:
  # Timers count ticks.
  MaxConnectTimer: 20       # the initiator's CSL asks again for a line
  MaxInitTimer: 20          # an SAI gives up initialising
  MaxReceiveTimer: 15       # a CSL that hears nothing drops the line
  MaxSendTimer: 5           # a CSL that has sent nothing sends a life sign
  MaxAckRequestTimer: 3     # an SAI asks for an acknowledgement
  MaxAckResponseTimer: 10   # and reports that none came
  M: 3                      # sequence numbers count modulo M
  N: 1                      # the longest tolerated jump in them; 1 is no loss
  Mec: 5                    # execution cycles count modulo Mec
  K: 3                      # a frame that is K cycles old is stale
  InitiatorMessages: 0      # how many messages each RBC has to send
  CalledMessages: 0
  QueueBound: 6
  LifeSign: 0               # the payload that is no RBC's; theirs count from 1

types:
  Side: {enum: [initiator, called]}
  Payload: {range: [0, InitiatorMessages + CalledMessages]}
  Number: {range: [0, M - 1]}
  Cycle: {range: [0, Mec - 1]}
  Gap: {range: [1 - M, M - 1]}
  Lag: {range: [1 - Mec, Mec - 1]}
  ConnectTime: {range: [0, MaxConnectTimer]}
  InitTime: {range: [0, MaxInitTimer]}
  ReceiveTime: {range: [0, MaxReceiveTimer]}
  SendTime: {range: [0, MaxSendTimer]}
  RequestTime: {range: [0, MaxAckRequestTimer]}
  ResponseTime: {range: [0, MaxAckResponseTimer + 1]}   # the last value means stopped

  Tick: {struct: []}
  Done: {struct: []}
  # Down a stack.
  Connect: {struct: []}
  Disconnect: {struct: []}
  Send: {struct: {payload: Payload}}
  # Up a stack.
  Up: {struct: []}
  Down: {struct: []}
  Error: {struct: []}
  Deliver: {struct: {payload: Payload}}
  # From SAI to SAI, like Connect.
  Accept: {struct: []}
  Release: {struct: {sender: Side}}
  Sync: {struct: {sender: Side, number: Number, cycle: Cycle}}
  Frame:
    struct: {sender: Side, number: Number, cycle: Cycle, asksAck: Bool, givesAck: Bool, payload: Payload}

  ToRbc: {multi: [Tick, Up, Down, Deliver]}
  ToCsl: {multi: [Tick, Send, Up, Down, Error, Deliver]}
  ToSai: {multi: [Tick, Connect, Disconnect, Send, Accept, Release, Sync, Frame]}
  ToRadio: {multi: [Tick, Connect, Accept, Release, Sync, Frame]}

channels:                   # i is the initiator's side, c the called one
  timer: {type: Done}
  iRbc: {type: ToRbc, bound: QueueBound}
  iCsl: {type: ToCsl, bound: QueueBound}
  iSai: {type: ToSai, bound: QueueBound}
  radio: {type: ToRadio, bound: QueueBound}
  cSai: {type: ToSai, bound: QueueBound}
  cCsl: {type: ToCsl, bound: QueueBound}
  cRbc: {type: ToRbc, bound: QueueBound}
  iBacklog: {type: Payload, bound: 1 + InitiatorMessages}
  cBacklog: {type: Payload, bound: 1 + CalledMessages}

invariants:
  # Whichever way a CSL loses the line, it tells its RBC.
  lineKept: not iRbc?Down and not cRbc?Down
  noErrorReported: not iCsl?Error and not cCsl?Error
  # The initiator's RBC has no reaction to these, and would block the timer.
  rbcToldInOrder: >-
    (iRbc?Deliver or iRbc?Down implies at(InitiatorRbc.offline) == 0)
    and (iRbc?Up implies at(InitiatorRbc.online) == 0)
  rbcNotMisled: >-
    at(InitiatorRbc.offline) == 1 or not empty(iRbc)
    or at(InitiatorCsl.idle) + at(InitiatorCsl.connecting) + at(InitiatorCsl.closing) == 0

requirements:
  CSL-open: The initiator's CSL asks for a line whenever it has none, and a CSL tells its RBC when there is one.
  CSL-retry: A request for a line that stays unanswered for MaxConnectTimer ticks is repeated.
  CSL-life-sign: A CSL that has sent nothing for MaxSendTimer ticks sends a life sign.
  CSL-supervise: Whatever arrives proves the line alive; after MaxReceiveTimer silent ticks the CSL drops it.
  CSL-relay: Messages of the RBCs pass through a CSL unchanged, and life signs never reach an RBC.
  CSL-loss: A CSL tells its RBC when the line is gone.
  SAI-open: Before any data, the two SAIs connect and exchange their sequence numbers and cycle counters.
  SAI-give-up: An initialisation that lasts MaxInitTimer ticks is reported and abandoned.
  SAI-close: A connection ends when the CSL or the peer ends it, or when the peer starts another.
  SAI-pace: An SAI sends one frame a cycle at most, and keeps the rest in order.
  SAI-accept: A frame that is fresh and next in sequence is delivered.
  SAI-reject: A frame that is repeated, overtaken or stale is reported and not delivered.
  SAI-gap: A jump of up to N in the sequence is delivered and reported; a longer one ends the connection.
  SAI-ack: An acknowledgement that is not there after MaxAckResponseTimer ticks is reported.

machines:
  Handover:
    boxes:
      link: [Timer, InitiatorRbc, InitiatorCsl, InitiatorSai, Euroradio, CalledSai, CalledCsl, CalledRbc]
    transitions:
      Start: {from: initial, to: link}

  # Time is a tick that visits each queue in turn. It waits behind whatever is queued there, so no
  # machine can fall more than a round behind.
  Timer:
    nodes: [ready, atIRbc, atICsl, atISai, atRadio, atCSai, atCCsl, atCRbc]
    transitions:
      Start: {from: initial, to: ready}
      FirstRound: {from: ready, to: atIRbc, do: iRbc!Tick}
      TickICsl: {from: atIRbc, to: atICsl, trigger: "timer?Done", do: "timer?; iCsl!Tick"}
      TickISai: {from: atICsl, to: atISai, trigger: "timer?Done", do: "timer?; iSai!Tick"}
      TickRadio: {from: atISai, to: atRadio, trigger: "timer?Done", do: "timer?; radio!Tick"}
      TickCSai: {from: atRadio, to: atCSai, trigger: "timer?Done", do: "timer?; cSai!Tick"}
      TickCCsl: {from: atCSai, to: atCCsl, trigger: "timer?Done", do: "timer?; cCsl!Tick"}
      TickCRbc: {from: atCCsl, to: atCRbc, trigger: "timer?Done", do: "timer?; cRbc!Tick"}
      NextRound: {from: atCRbc, to: atIRbc, trigger: "timer?Done", do: "timer?; iRbc!Tick"}

  InitiatorRbc:
    variables: {sent: Payload}
    nodes: [offline, online, maySend]
    transitions:
      Start: {from: initial, to: offline}
      OfflineTick: {from: offline, trigger: "iRbc?Tick", do: "iRbc?; timer!Done"}
      LineUp: {from: offline, to: online, trigger: "iRbc?Up", do: "iRbc?"}
      LineDown: {from: online, to: offline, trigger: "iRbc?Down", do: "iRbc?"}
      Receive: {from: online, trigger: "iRbc?Deliver", do: "iRbc?"}
      OnlineTick: {from: online, to: maySend, trigger: "iRbc?Tick", do: "iRbc?; timer!Done"}
      Send: {from: maySend, to: online, guard: sent < InitiatorMessages, do: sent := sent + 1; iCsl!Send<sent>}
      KeepSilent: {from: maySend, to: online, guard: sent == InitiatorMessages}

  # The Communication Supervision Layer opens the line and watches that it stays alive.
  InitiatorCsl:
    variables: {connectTimer: ConnectTime, receiveTimer: ReceiveTime, sendTimer: SendTime}
    nodes: [idle, connecting, up, lifeSignDue, silent, hungUp, closing]
    transitions:
      Start: {from: initial, to: idle}
      Connect: {from: idle, to: connecting, do: iSai!Connect; connectTimer := 0, requirements: [CSL-open]}
      ConnectingTick:
        from: connecting
        trigger: iCsl?Tick
        guard: connectTimer < MaxConnectTimer
        do: iCsl?; timer!Done; connectTimer := connectTimer + 1
      ConnectTimeout:
        from: connecting
        to: idle
        trigger: iCsl?Tick
        guard: connectTimer == MaxConnectTimer
        do: iCsl?; timer!Done
        requirements: [CSL-retry]
      LineUp:
        from: connecting
        to: up
        trigger: iCsl?Up
        do: iCsl?; iRbc!Up; connectTimer := MaxConnectTimer; receiveTimer := 0; sendTimer := MaxSendTimer
        requirements: [CSL-open]

      # Using the line.
      Send:
        from: up
        trigger: iCsl?Send
        do: iSai!Send<iCsl.payload>; iCsl?; sendTimer := 0
        requirements: [CSL-relay]
      Deliver:
        from: up
        trigger: iCsl?Deliver
        guard: iCsl.payload != LifeSign
        do: iRbc!Deliver<iCsl.payload>; iCsl?; receiveTimer := 0
        requirements: [CSL-relay, CSL-supervise]
      HearLifeSign:
        from: up
        guard: iCsl[?Deliver<LifeSign>]
        do: iCsl?; receiveTimer := 0
        requirements: [CSL-supervise]
      UpTick:
        from: up
        trigger: iCsl?Tick
        guard: receiveTimer < MaxReceiveTimer and sendTimer < MaxSendTimer
        do: iCsl?; timer!Done; receiveTimer := receiveTimer + 1; sendTimer := sendTimer + 1
      SendTimeout:
        from: up
        to: lifeSignDue
        trigger: iCsl?Tick
        guard: receiveTimer < MaxReceiveTimer and sendTimer == MaxSendTimer
        do: iCsl?; timer!Done; receiveTimer := receiveTimer + 1; sendTimer := 0
      SendLifeSign: {from: lifeSignDue, to: up, do: iSai!Send<LifeSign>, requirements: [CSL-life-sign]}

      # Losing it.
      LineDown:
        from: up
        to: idle
        trigger: iCsl?Down
        do: iCsl?; iRbc!Down; receiveTimer := 0; sendTimer := 0
        requirements: [CSL-loss]
      ReceiveTimeout:
        from: up
        to: silent
        trigger: iCsl?Tick
        guard: receiveTimer == MaxReceiveTimer
        do: iCsl?; timer!Done
      HangUp:
        from: silent
        to: hungUp
        do: iSai!Disconnect; receiveTimer := 0; sendTimer := 0
        requirements: [CSL-supervise]
      ReportLoss: {from: hungUp, to: closing, do: iRbc!Down, requirements: [CSL-loss]}
      ClosingTick: {from: closing, trigger: "iCsl?Tick", do: "iCsl?; timer!Done"}
      Closed: {from: closing, to: idle, trigger: "iCsl?Down", do: "iCsl?"}

      # Messages that mean nothing where they arrive.
      DropSend: {from: [connecting, closing], trigger: "iCsl?Send", do: "iCsl?"}
      DropDown: {from: connecting, trigger: "iCsl?Down", do: "iCsl?"}
      DropError: {from: [connecting, up, closing], trigger: "iCsl?Error", do: "iCsl?"}
      DropDeliver: {from: [connecting, closing], trigger: "iCsl?Deliver", do: "iCsl?"}
      DropUp: {from: [up, closing], trigger: "iCsl?Up", do: "iCsl?"}

  # The Safe Application Intermediate sublayer numbers and dates frames, to notice loss, repetition and delay.
  InitiatorSai:
    variables: &saiVariables
      number: Number                  # of the next frame to send
      cycle: Cycle
      lastHeard: Number
      offset: {type: Lag, init: 0}    # of this side's cycle counter from the peer's
      sentThisCycle: Bool
      wantsAck: Bool
      owesAck: Bool
      initTimer: InitTime
      requestTimer: RequestTime
      responseTimer: ResponseTime
      # The frame in hand. It is forgotten once judged, or it would tell equal states apart.
      gap: {type: Gap, init: 0}
      lag: {type: Lag, init: 0}
      asksAck: Bool
      givesAck: Bool
      payload: Payload
    functions:
      <<: &saiFunctions
        # The shortest way round a ring that is as far as d.
        shortest:
          parameters: {d: Int, ring: Int}
          value: if d < -(ring / 2) { d + ring } else if d > ring / 2 { d - ring } else { d }
        countInit: {do: initTimer := initTimer + 1; cycle := (cycle + 1) % Mec}
        adopt:
          parameters: {theirNumber: Number, theirCycle: Cycle}
          do: lastHeard := theirNumber; offset := cycle - theirCycle; initTimer := 0
        startAckTimers: {do: requestTimer := 0; responseTimer := MaxAckResponseTimer + 1}
        send:
          parameters: {side: Side, asks: Bool, data: Payload}
          do:
            - radio!Frame<side, number, cycle, asks, owesAck, data>
            - number := (number + 1) % M; sentThisCycle := true; owesAck := false
            - if wantsAck { wantsAck := false; requestTimer := 0; responseTimer := 0 }
        newCycle:
          do:
            - cycle := (cycle + 1) % Mec; sentThisCycle := false
            - if responseTimer < MaxAckResponseTimer { responseTimer := responseTimer + 1 }
            - requestTimer := min(requestTimer + 1, MaxAckRequestTimer)
            - if requestTimer == MaxAckRequestTimer and responseTimer >= MaxAckResponseTimer { wantsAck := true }
        measure:
          parameters: {theirNumber: Number, theirCycle: Cycle}
          do:
            - gap := shortest(theirNumber - lastHeard, M)
            - lag := shortest((cycle + Mec - offset) % Mec - theirCycle, Mec)
            - if gap > 0 and gap <= N { lastHeard := (lastHeard + gap) % M }
        receive:
          parameters: {queue: "Chn[ToSai]"}
          do:
            - measure(queue.number, queue.cycle); owesAck := owesAck or queue.asksAck
            - queue?Frame<_, _, _, _, givesAck, payload>
        forgetFrame: {do: gap := 0; lag := 0; asksAck := false; givesAck := false; payload := 0}
        deliver:
          parameters: {csl: "Chn[ToCsl]"}
          do:
            - if givesAck and responseTimer < MaxAckResponseTimer { responseTimer := MaxAckResponseTimer + 1 }
            - csl!Deliver<payload>; forgetFrame()
      stopSending: {do: clear(iBacklog); sentThisCycle := false; wantsAck := false; responseTimer := 0}
    nodes: [idle, connecting, initialising, checkingInit, givingUp,
            connected, checkingAck, flushing, judging, gapSeen, brokenOff, closing]
    transitions:
      Start: {from: initial, to: idle}
      Tick: {from: [idle, connecting], trigger: "iSai?Tick", do: "iSai?; timer!Done"}
      Connect:
        from: idle
        to: connecting
        trigger: iSai?Connect
        do: iSai?; radio!Connect
        requirements: [SAI-open]
      Refused: {from: connecting, to: idle, trigger: "iSai?Release", do: "iSai?"}
      Synchronise:
        from: connecting
        to: initialising
        trigger: iSai?Accept
        do: iSai?; radio!Sync<initiator, number, cycle>; number := (number + 1) % M; initTimer := 0
        requirements: [SAI-open]
      InitTick: {from: initialising, to: checkingInit, trigger: "iSai?Tick", do: "iSai?; timer!Done; countInit()"}
      KeepWaiting: {from: checkingInit, to: initialising, guard: initTimer < MaxInitTimer}
      InitTimeout: {from: checkingInit, to: givingUp, guard: initTimer == MaxInitTimer, do: iCsl!Error}
      GiveUp:
        from: givingUp
        to: idle
        do: radio!Release<initiator>; initTimer := 0; cycle := 0
        requirements: [SAI-give-up]
      InitReleased: {from: initialising, to: idle, trigger: "iSai?Release", do: "iSai?; initTimer := 0; cycle := 0"}
      Open:
        from: initialising
        to: connected
        trigger: iSai?Sync
        do: adopt(iSai.number, iSai.cycle); iSai?; iCsl!Up; owesAck := false; startAckTimers()
        requirements: [SAI-open]

      # Sending.
      SendNow:
        from: connected
        trigger: iSai?Send
        guard: not sentThisCycle
        do: send(initiator, wantsAck, iSai.payload); iSai?
        requirements: [SAI-pace]
      SendLater:
        from: connected
        trigger: iSai?Send
        guard: sentThisCycle
        do: iBacklog!<iSai.payload>; iSai?
        requirements: [SAI-pace]

      # A cycle: count, look for a missing acknowledgement, then send from the backlog.
      ConnectedTick: {from: connected, to: checkingAck, trigger: "iSai?Tick", do: "iSai?; timer!Done; newCycle()"}
      AckNotOverdue: {from: checkingAck, to: flushing, guard: responseTimer != MaxAckResponseTimer}
      AckOverdue:
        from: checkingAck
        to: flushing
        guard: responseTimer == MaxAckResponseTimer
        do: iCsl!Error; responseTimer := MaxAckResponseTimer + 1
        requirements: [SAI-ack]
      NoBacklog: {from: flushing, to: connected, guard: empty(iBacklog)}
      SendBacklog:
        from: flushing
        to: connected
        trigger: iBacklog?
        do: send(initiator, wantsAck, iBacklog.value); iBacklog?
        requirements: [SAI-pace]

      # Receiving.
      Receive: {from: connected, to: judging, trigger: "iSai?Frame", do: receive(iSai)}
      Deliver:
        from: judging
        to: connected
        guard: gap == 1 and lag < K
        do: deliver(iCsl)
        requirements: [SAI-accept]
      DeliverAfterGap: {from: judging, to: gapSeen, guard: gap > 1 and gap <= N and lag < K, do: deliver(iCsl)}
      ReportGap: {from: gapSeen, to: connected, do: iCsl!Error, requirements: [SAI-gap]}
      Reject:
        from: judging
        to: connected
        guard: gap < 1 or (gap <= N and lag >= K)
        do: iCsl!Error; forgetFrame()
        requirements: [SAI-reject]
      BreakOff: {from: judging, to: brokenOff, guard: gap > N, do: radio!Release<initiator>, requirements: [SAI-gap]}
      ReportBreak: {from: brokenOff, to: idle, do: iCsl!Down; number := 0; forgetFrame(); stopSending()}

      # Closing. Unlike the called side, this one carries some counters over into the next connection.
      Close: {from: connected, to: closing, trigger: "iSai?Disconnect", do: "iSai?; iCsl!Down"}
      Release:
        from: closing
        to: idle
        do: radio!Release<initiator>; requestTimer := MaxAckRequestTimer; owesAck := false; cycle := 0; stopSending()
        requirements: [SAI-close]
      Released:
        from: connected
        to: idle
        trigger: iSai?Release
        do: iSai?; iCsl!Down; requestTimer := MaxAckRequestTimer; owesAck := false; stopSending()
        requirements: [SAI-close]
      AlreadyClosed: {from: idle, trigger: "iSai?Disconnect", do: "iSai?; iCsl!Down"}

      # Messages that mean nothing where they arrive.
      DropSend: {from: [idle, connecting, initialising], trigger: "iSai?Send", do: "iSai?"}
      DropAccept: {from: [idle, initialising, connected], trigger: "iSai?Accept", do: "iSai?"}
      DropRelease: {from: idle, trigger: "iSai?Release", do: "iSai?"}
      DropSync: {from: [idle, connecting, connected], trigger: "iSai?Sync", do: "iSai?"}
      DropFrame: {from: [idle, connecting, initialising], trigger: "iSai?Frame", do: "iSai?"}
      DropConnect: {from: [connecting, initialising, connected], trigger: "iSai?Connect", do: "iSai?"}
      DropDisconnect: {from: [connecting, initialising], trigger: "iSai?Disconnect", do: "iSai?"}

  # A radio that may delay a message, but never loses, repeats or reorders one.
  Euroradio:
    functions:
      relay:
        parameters: {peer: "Chn[ToSai]"}
        do:
          - if radio?Release { peer!Release<radio.sender> }
          - if radio?Sync { peer!Sync<radio.sender, radio.number, radio.cycle> }
          - if radio?Frame {
              peer!Frame<radio.sender, radio.number, radio.cycle, radio.asksAck, radio.givesAck, radio.payload> }
          - radio?
    nodes: [relaying]
    transitions:
      Start: {from: initial, to: relaying}
      Tick: {from: relaying, trigger: "radio?Tick", do: "radio?; timer!Done"}
      Connect: {from: relaying, trigger: "radio?Connect", do: "radio?; cSai!Connect"}
      Accept: {from: relaying, trigger: "radio?Accept", do: "radio?; iSai!Accept"}
      ReleaseToCalled: {from: relaying, trigger: "radio?Release", guard: radio.sender == initiator, do: relay(cSai)}
      ReleaseToInitiator: {from: relaying, trigger: "radio?Release", guard: radio.sender == called, do: relay(iSai)}
      SyncToCalled: {from: relaying, trigger: "radio?Sync", guard: radio.sender == initiator, do: relay(cSai)}
      SyncToInitiator: {from: relaying, trigger: "radio?Sync", guard: radio.sender == called, do: relay(iSai)}
      FrameToCalled: {from: relaying, trigger: "radio?Frame", guard: radio.sender == initiator, do: relay(cSai)}
      FrameToInitiator: {from: relaying, trigger: "radio?Frame", guard: radio.sender == called, do: relay(iSai)}

  CalledSai:
    variables: *saiVariables
    functions:
      <<: *saiFunctions
      open: {do: cCsl!Up; owesAck := asksAck; asksAck := false; gap := 0; lag := 0; initTimer := 0}
      reset:
        do:
          - clear(cBacklog); sentThisCycle := false; wantsAck := false; owesAck := false
          - requestTimer := MaxAckRequestTimer; responseTimer := 0; initTimer := 0
          - number := 0; cycle := 0; lastHeard := 0; offset := 0
    nodes: [idle, connecting, initialising, checkingInit, givingUp, judgingFirst, opening, openingAfterGap,
            firstGapSeen, connected, checkingAck, flushing, judging, gapSeen, brokenOff, closing, replaced]
    transitions:
      Start: {from: initial, to: idle}
      Tick: {from: [idle, connecting], trigger: "cSai?Tick", do: "cSai?; timer!Done"}
      Accept: {from: idle, to: connecting, trigger: "cSai?Connect", do: "cSai?; radio!Accept", requirements: [SAI-open]}
      AcceptAgain: {from: connecting, trigger: "cSai?Connect", do: "cSai?; radio!Accept"}
      Withdrawn: {from: connecting, to: idle, trigger: "cSai?Release", do: "cSai?"}
      Synchronise:
        from: connecting
        to: initialising
        trigger: cSai?Sync
        do: adopt(cSai.number, cSai.cycle); cSai?; radio!Sync<called, number, cycle>; number := (number + 1) % M
        requirements: [SAI-open]
      InitTick: {from: initialising, to: checkingInit, trigger: "cSai?Tick", do: "cSai?; timer!Done; countInit()"}
      KeepWaiting: {from: checkingInit, to: initialising, guard: initTimer < MaxInitTimer}
      InitTimeout: {from: checkingInit, to: givingUp, guard: initTimer == MaxInitTimer, do: radio!Release<called>}
      GiveUp: {from: givingUp, to: idle, do: cCsl!Error; reset(), requirements: [SAI-give-up]}
      InitRestarted: {from: initialising, to: connecting, trigger: "cSai?Connect", do: "cSai?; radio!Accept; reset()"}
      InitReleased: {from: initialising, to: idle, trigger: "cSai?Release", do: "cSai?; reset()"}

      # On this side it is the first good frame that opens the line.
      ReceiveFirst:
        from: initialising
        to: judgingFirst
        trigger: cSai?Frame
        do: measure(cSai.number, cSai.cycle); cSai?Frame<_, _, _, asksAck, _, payload>
      Open: {from: judgingFirst, to: opening, guard: gap == 1 and lag < K, do: open(), requirements: [SAI-open]}
      DeliverFirst:
        from: opening
        to: connected
        do: cCsl!Deliver<payload>; payload := 0; startAckTimers()
        requirements: [SAI-accept]
      OpenAfterGap: {from: judgingFirst, to: openingAfterGap, guard: gap > 1 and gap <= N and lag < K, do: open()}
      DeliverFirstAfterGap: {from: openingAfterGap, to: firstGapSeen, do: cCsl!Deliver<payload>; payload := 0}
      ReportFirstGap: {from: firstGapSeen, to: connected, do: cCsl!Error; startAckTimers(), requirements: [SAI-gap]}
      RejectFirst:
        from: judgingFirst
        to: initialising
        guard: gap < 1 or (gap <= N and lag >= K)
        do: cCsl!Error; forgetFrame()
        requirements: [SAI-reject]
      BreakOffFirst:
        from: judgingFirst
        to: idle
        guard: gap > N
        do: radio!Release<called>; forgetFrame(); reset()
        requirements: [SAI-gap]

      # Sending. As in the source, a frame that this side sends at once always asks for an acknowledgement.
      SendNow:
        from: connected
        trigger: cSai?Send
        guard: not sentThisCycle
        do: send(called, true, cSai.payload); cSai?
        requirements: [SAI-pace]
      SendLater:
        from: connected
        trigger: cSai?Send
        guard: sentThisCycle
        do: cBacklog!<cSai.payload>; cSai?
        requirements: [SAI-pace]

      # A cycle: count, look for a missing acknowledgement, then send from the backlog.
      ConnectedTick: {from: connected, to: checkingAck, trigger: "cSai?Tick", do: "cSai?; timer!Done; newCycle()"}
      AckNotOverdue: {from: checkingAck, to: flushing, guard: responseTimer != MaxAckResponseTimer}
      AckOverdue:
        from: checkingAck
        to: flushing
        guard: responseTimer == MaxAckResponseTimer
        do: cCsl!Error; responseTimer := MaxAckResponseTimer + 1
        requirements: [SAI-ack]
      NoBacklog: {from: flushing, to: connected, guard: empty(cBacklog)}
      SendBacklog:
        from: flushing
        to: connected
        trigger: cBacklog?
        do: send(called, wantsAck, cBacklog.value); cBacklog?
        requirements: [SAI-pace]

      # Receiving.
      Receive: {from: connected, to: judging, trigger: "cSai?Frame", do: receive(cSai)}
      Deliver:
        from: judging
        to: connected
        guard: gap == 1 and lag < K
        do: deliver(cCsl)
        requirements: [SAI-accept]
      DeliverAfterGap: {from: judging, to: gapSeen, guard: gap > 1 and gap <= N and lag < K, do: deliver(cCsl)}
      ReportGap: {from: gapSeen, to: connected, do: cCsl!Error, requirements: [SAI-gap]}
      Reject:
        from: judging
        to: connected
        guard: gap < 1 or (gap <= N and lag >= K)
        do: cCsl!Error; forgetFrame()
        requirements: [SAI-reject]
      BreakOff: {from: judging, to: brokenOff, guard: gap > N, do: radio!Release<called>, requirements: [SAI-gap]}
      ReportBreak: {from: brokenOff, to: idle, do: cCsl!Down; forgetFrame(); reset()}

      # Closing.
      Close: {from: connected, to: closing, trigger: "cSai?Disconnect", do: "cSai?; cCsl!Down"}
      Release: {from: closing, to: idle, do: radio!Release<called>; reset(), requirements: [SAI-close]}
      Released:
        from: connected
        to: idle
        trigger: cSai?Release
        do: cSai?; cCsl!Down; reset()
        requirements: [SAI-close]
      Restarted: {from: connected, to: replaced, trigger: "cSai?Connect", do: "cSai?; radio!Accept"}
      ReportRestart: {from: replaced, to: connecting, do: cCsl!Down; reset(), requirements: [SAI-close]}

      # Messages that mean nothing where they arrive.
      DropDisconnect: {from: [idle, connecting, initialising], trigger: "cSai?Disconnect", do: "cSai?"}
      DropSend: {from: [idle, connecting, initialising], trigger: "cSai?Send", do: "cSai?"}
      DropRelease: {from: idle, trigger: "cSai?Release", do: "cSai?"}
      DropSync: {from: [idle, initialising, connected], trigger: "cSai?Sync", do: "cSai?"}
      DropFrame: {from: [idle, connecting], trigger: "cSai?Frame", do: "cSai?"}

  CalledCsl:
    variables: {receiveTimer: ReceiveTime, sendTimer: SendTime}
    nodes: [idle, up, lifeSignDue, silent, hungUp]
    transitions:
      Start: {from: initial, to: idle}
      IdleTick: {from: idle, trigger: "cCsl?Tick", do: "cCsl?; timer!Done"}
      LineUp:
        from: idle
        to: up
        trigger: cCsl?Up
        do: cCsl?; cRbc!Up; receiveTimer := 0; sendTimer := MaxSendTimer
        requirements: [CSL-open]

      # Using the line.
      Send:
        from: up
        trigger: cCsl?Send
        do: cSai!Send<cCsl.payload>; cCsl?; sendTimer := 0
        requirements: [CSL-relay]
      Deliver:
        from: up
        trigger: cCsl?Deliver
        guard: cCsl.payload != LifeSign
        do: cRbc!Deliver<cCsl.payload>; cCsl?; receiveTimer := 0
        requirements: [CSL-relay, CSL-supervise]
      HearLifeSign:
        from: up
        guard: cCsl[?Deliver<LifeSign>]
        do: cCsl?; receiveTimer := 0
        requirements: [CSL-supervise]
      UpTick:
        from: up
        trigger: cCsl?Tick
        guard: receiveTimer < MaxReceiveTimer and sendTimer < MaxSendTimer
        do: cCsl?; timer!Done; receiveTimer := receiveTimer + 1; sendTimer := sendTimer + 1
      SendTimeout:
        from: up
        to: lifeSignDue
        trigger: cCsl?Tick
        guard: receiveTimer < MaxReceiveTimer and sendTimer == MaxSendTimer
        do: cCsl?; timer!Done; receiveTimer := receiveTimer + 1; sendTimer := 0
      SendLifeSign: {from: lifeSignDue, to: up, do: cSai!Send<LifeSign>, requirements: [CSL-life-sign]}

      # Losing it.
      LineDown:
        from: up
        to: idle
        trigger: cCsl?Down
        do: cCsl?; cRbc!Down; receiveTimer := 0; sendTimer := 0
        requirements: [CSL-loss]
      ReceiveTimeout:
        from: up
        to: silent
        trigger: cCsl?Tick
        guard: receiveTimer == MaxReceiveTimer
        do: cCsl?; timer!Done
      HangUp:
        from: silent
        to: hungUp
        do: cSai!Disconnect; receiveTimer := 0; sendTimer := 0
        requirements: [CSL-supervise]
      ReportLoss: {from: hungUp, to: idle, do: cRbc!Down, requirements: [CSL-loss]}

      # Messages that mean nothing where they arrive.
      DropSend: {from: idle, trigger: "cCsl?Send", do: "cCsl?"}
      DropDown: {from: idle, trigger: "cCsl?Down", do: "cCsl?"}
      DropError: {from: [idle, up], trigger: "cCsl?Error", do: "cCsl?"}
      DropDeliver: {from: idle, trigger: "cCsl?Deliver", do: "cCsl?"}
      DropUp: {from: up, trigger: "cCsl?Up", do: "cCsl?"}

  CalledRbc:
    variables: {sent: Payload}
    nodes: [listening]
    transitions:
      Start: {from: initial, to: listening}
      Tick: {from: listening, trigger: "cRbc?Tick", do: "cRbc?; timer!Done"}
      LineUp: {from: listening, trigger: "cRbc?Up", do: "cRbc?"}
      LineDown: {from: listening, trigger: "cRbc?Down", do: "cRbc?"}
      Receive: {from: listening, trigger: "cRbc?Deliver", do: "cRbc?"}
      Send: {from: listening, guard: sent < CalledMessages, do: sent := sent + 1; cCsl!Send<sent>}
