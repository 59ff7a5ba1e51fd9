# The link between two Radio Block Centres, after the 4SECURail case study; see README.md.
#
#   initiator: RBC - CSL - SAI - Euroradio - SAI - CSL - RBC :called
#
# Each machine has one queue and reacts to its first message. A reaction may take several steps, through
# nodes that read no message. Every variable that only carries a message through a reaction is zeroed
# afterwards, since what it last held would otherwise tell equal states apart.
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
    not (at(InitiatorRbc.offline) == 1 and (iRbc?Deliver or iRbc?Down))
    and not (at(InitiatorRbc.online) == 1 and iRbc?Up)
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
      OfflineTick: {from: offline, to: offline, trigger: "iRbc?Tick", do: "iRbc?; timer!Done"}
      LineUp: {from: offline, to: online, trigger: "iRbc?Up", do: "iRbc?"}
      LineDown: {from: online, to: offline, trigger: "iRbc?Down", do: "iRbc?"}
      Receive: {from: online, to: online, trigger: "iRbc?Deliver", do: "iRbc?"}
      OnlineTick: {from: online, to: maySend, trigger: "iRbc?Tick", do: "iRbc?; timer!Done"}
      Send: {from: maySend, to: online, guard: sent < InitiatorMessages, do: sent := sent + 1; iCsl!Send<sent>}
      KeepSilent: {from: maySend, to: online, guard: sent == InitiatorMessages}

  # The Communication Supervision Layer opens the line and watches that it stays alive.
  InitiatorCsl:
    variables: {connectTimer: ConnectTime, receiveTimer: ReceiveTime, sendTimer: SendTime, payload: Payload}
    nodes: [idle, connecting, up, lifeSignDue, silent, hungUp, closing]
    transitions:
      Start: {from: initial, to: idle}
      Connect: {from: idle, to: connecting, do: iSai!Connect; connectTimer := 0, requirements: [CSL-open]}
      ConnectingTick:
        from: connecting
        to: connecting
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
        to: up
        trigger: iCsl?Send
        do: iCsl?Send<payload>; iSai!Send<payload>; payload := 0; sendTimer := 0
        requirements: [CSL-relay]
      Deliver:
        from: up
        to: up
        trigger: iCsl?Deliver
        guard: not iCsl[?Deliver<LifeSign>]
        do: iCsl?Deliver<payload>; iRbc!Deliver<payload>; payload := 0; receiveTimer := 0
        requirements: [CSL-relay, CSL-supervise]
      HearLifeSign:
        from: up
        to: up
        guard: iCsl[?Deliver<LifeSign>]
        do: iCsl?; receiveTimer := 0
        requirements: [CSL-supervise]
      UpTick:
        from: up
        to: up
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
      ClosingTick: {from: closing, to: closing, trigger: "iCsl?Tick", do: "iCsl?; timer!Done"}
      Closed: {from: closing, to: idle, trigger: "iCsl?Down", do: "iCsl?"}

      # Messages that mean nothing where they arrive.
      ConnectingDropSend: {from: connecting, to: connecting, trigger: "iCsl?Send", do: "iCsl?"}
      ConnectingDropDown: {from: connecting, to: connecting, trigger: "iCsl?Down", do: "iCsl?"}
      ConnectingDropError: {from: connecting, to: connecting, trigger: "iCsl?Error", do: "iCsl?"}
      ConnectingDropDeliver: {from: connecting, to: connecting, trigger: "iCsl?Deliver", do: "iCsl?"}
      UpDropUp: {from: up, to: up, trigger: "iCsl?Up", do: "iCsl?"}
      UpDropError: {from: up, to: up, trigger: "iCsl?Error", do: "iCsl?"}
      ClosingDropSend: {from: closing, to: closing, trigger: "iCsl?Send", do: "iCsl?"}
      ClosingDropUp: {from: closing, to: closing, trigger: "iCsl?Up", do: "iCsl?"}
      ClosingDropError: {from: closing, to: closing, trigger: "iCsl?Error", do: "iCsl?"}
      ClosingDropDeliver: {from: closing, to: closing, trigger: "iCsl?Deliver", do: "iCsl?"}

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
      # The frame in hand.
      gap: {type: Gap, init: 0}
      lag: {type: Lag, init: 0}
      asksAck: Bool
      givesAck: Bool
      payload: Payload
    nodes: [idle, connecting, initialising, checkingInit, givingUp,
            connected, checkingAck, flushing, judging, gapSeen, brokenOff, closing]
    transitions:
      Start: {from: initial, to: idle}
      IdleTick: {from: idle, to: idle, trigger: "iSai?Tick", do: "iSai?; timer!Done"}
      Connect:
        from: idle
        to: connecting
        trigger: iSai?Connect
        do: iSai?; radio!Connect
        requirements: [SAI-open]
      ConnectingTick: {from: connecting, to: connecting, trigger: "iSai?Tick", do: "iSai?; timer!Done"}
      Refused: {from: connecting, to: idle, trigger: "iSai?Release", do: "iSai?"}
      Synchronise:
        from: connecting
        to: initialising
        trigger: iSai?Accept
        do: iSai?; radio!Sync<initiator, number, cycle>; number := (number + 1) % M; initTimer := 0
        requirements: [SAI-open]
      InitTick:
        from: initialising
        to: checkingInit
        trigger: iSai?Tick
        do:
          - iSai?; timer!Done
          - &initTick initTimer := initTimer + 1; cycle := (cycle + 1) % Mec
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
        do:
          - iSai?Sync<_, lastHeard, lag>; iCsl!Up; owesAck := false
          - &adoptPeer offset := cycle - lag; lag := 0; initTimer := 0
          - &startAckTimers requestTimer := 0; responseTimer := MaxAckResponseTimer + 1
        requirements: [SAI-open]

      # Sending.
      SendNow:
        from: connected
        to: connected
        trigger: iSai?Send
        guard: not sentThisCycle
        do:
          - iSai?Send<payload>; radio!Frame<initiator, number, cycle, wantsAck, owesAck, payload>
          - &noteSent |
            number := (number + 1) % M; sentThisCycle := true; owesAck := false; payload := 0;
            if wantsAck { wantsAck := false; requestTimer := 0; responseTimer := 0 }
        requirements: [SAI-pace]
      SendLater:
        from: connected
        to: connected
        trigger: iSai?Send
        guard: sentThisCycle
        do: iSai?Send<payload>; iBacklog!<payload>; payload := 0
        requirements: [SAI-pace]

      # A cycle: count, look for a missing acknowledgement, then send from the backlog.
      ConnectedTick:
        from: connected
        to: checkingAck
        trigger: iSai?Tick
        do:
          - iSai?; timer!Done
          - &newCycle |
            cycle := (cycle + 1) % Mec; sentThisCycle := false;
            if responseTimer < MaxAckResponseTimer { responseTimer := responseTimer + 1 }
            if requestTimer < MaxAckRequestTimer { requestTimer := requestTimer + 1 }
            if requestTimer == MaxAckRequestTimer and responseTimer >= MaxAckResponseTimer { wantsAck := true }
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
        do:
          - iBacklog?<payload>; radio!Frame<initiator, number, cycle, wantsAck, owesAck, payload>
          - *noteSent
        requirements: [SAI-pace]

      # Receiving.
      Receive:
        from: connected
        to: judging
        trigger: iSai?Frame
        do:
          - iSai?Frame<_, gap, lag, asksAck, givesAck, payload>
          - &measure |   # turns the frame's number and cycle into the shortest distances from those expected
            gap := gap - lastHeard;
            if gap < -(M / 2) { gap := gap + M } else if gap > M / 2 { gap := gap - M }
            if gap > 0 and gap <= N { lastHeard := (lastHeard + gap) % M }
            lag := (cycle + Mec - offset) % Mec - lag;
            if lag < -(Mec / 2) { lag := lag + Mec } else if lag > Mec / 2 { lag := lag - Mec }
          - &noteAskedAck owesAck := owesAck or asksAck; asksAck := false
      Deliver:
        from: judging
        to: connected
        guard: gap == 1 and lag < K
        do:
          - iCsl!Deliver<payload>
          - &noteGivenAck |
            if givesAck and responseTimer < MaxAckResponseTimer { responseTimer := MaxAckResponseTimer + 1 }
          - &forgetFrame gap := 0; lag := 0; asksAck := false; givesAck := false; payload := 0
        requirements: [SAI-accept]
      DeliverAfterGap:
        from: judging
        to: gapSeen
        guard: gap > 1 and gap <= N and lag < K
        do:
          - iCsl!Deliver<payload>
          - *noteGivenAck
          - *forgetFrame
      ReportGap: {from: gapSeen, to: connected, do: iCsl!Error, requirements: [SAI-gap]}
      Reject:
        from: judging
        to: connected
        guard: gap < 1 or (gap <= N and lag >= K)
        do:
          - iCsl!Error
          - *forgetFrame
        requirements: [SAI-reject]
      BreakOff:
        from: judging
        to: brokenOff
        guard: gap > N
        do: radio!Release<initiator>
        requirements: [SAI-gap]
      ReportBreak:
        from: brokenOff
        to: idle
        do:
          - iCsl!Down; number := 0
          - *forgetFrame
          - &stopSending clear(iBacklog); sentThisCycle := false; wantsAck := false; responseTimer := 0

      # Closing. Unlike the called side, this one carries some counters over into the next connection.
      Close: {from: connected, to: closing, trigger: "iSai?Disconnect", do: "iSai?; iCsl!Down"}
      Release:
        from: closing
        to: idle
        do:
          - radio!Release<initiator>; requestTimer := MaxAckRequestTimer; owesAck := false; cycle := 0
          - *stopSending
        requirements: [SAI-close]
      Released:
        from: connected
        to: idle
        trigger: iSai?Release
        do:
          - iSai?; iCsl!Down; requestTimer := MaxAckRequestTimer; owesAck := false
          - *stopSending
        requirements: [SAI-close]
      AlreadyClosed: {from: idle, to: idle, trigger: "iSai?Disconnect", do: "iSai?; iCsl!Down"}

      # Messages that mean nothing where they arrive.
      IdleDropSend: {from: idle, to: idle, trigger: "iSai?Send", do: "iSai?"}
      IdleDropAccept: {from: idle, to: idle, trigger: "iSai?Accept", do: "iSai?"}
      IdleDropRelease: {from: idle, to: idle, trigger: "iSai?Release", do: "iSai?"}
      IdleDropSync: {from: idle, to: idle, trigger: "iSai?Sync", do: "iSai?"}
      IdleDropFrame: {from: idle, to: idle, trigger: "iSai?Frame", do: "iSai?"}
      ConnectingDropConnect: {from: connecting, to: connecting, trigger: "iSai?Connect", do: "iSai?"}
      ConnectingDropDisconnect: {from: connecting, to: connecting, trigger: "iSai?Disconnect", do: "iSai?"}
      ConnectingDropSend: {from: connecting, to: connecting, trigger: "iSai?Send", do: "iSai?"}
      ConnectingDropSync: {from: connecting, to: connecting, trigger: "iSai?Sync", do: "iSai?"}
      ConnectingDropFrame: {from: connecting, to: connecting, trigger: "iSai?Frame", do: "iSai?"}
      InitialisingDropConnect: {from: initialising, to: initialising, trigger: "iSai?Connect", do: "iSai?"}
      InitialisingDropDisconnect: {from: initialising, to: initialising, trigger: "iSai?Disconnect", do: "iSai?"}
      InitialisingDropSend: {from: initialising, to: initialising, trigger: "iSai?Send", do: "iSai?"}
      InitialisingDropAccept: {from: initialising, to: initialising, trigger: "iSai?Accept", do: "iSai?"}
      InitialisingDropFrame: {from: initialising, to: initialising, trigger: "iSai?Frame", do: "iSai?"}
      ConnectedDropConnect: {from: connected, to: connected, trigger: "iSai?Connect", do: "iSai?"}
      ConnectedDropAccept: {from: connected, to: connected, trigger: "iSai?Accept", do: "iSai?"}
      ConnectedDropSync: {from: connected, to: connected, trigger: "iSai?Sync", do: "iSai?"}

  # A radio that may delay a message, but never loses, repeats or reorders one.
  Euroradio:
    variables: {number: Number, cycle: Cycle, asksAck: Bool, givesAck: Bool, payload: Payload}
    nodes: [relaying]
    transitions:
      Start: {from: initial, to: relaying}
      Tick: {from: relaying, to: relaying, trigger: "radio?Tick", do: "radio?; timer!Done"}
      Connect: {from: relaying, to: relaying, trigger: "radio?Connect", do: "radio?; cSai!Connect"}
      Accept: {from: relaying, to: relaying, trigger: "radio?Accept", do: "radio?; iSai!Accept"}
      ReleaseToCalled:
        from: relaying
        to: relaying
        guard: radio[?Release<initiator>]
        do: radio?; cSai!Release<initiator>
      ReleaseToInitiator:
        from: relaying
        to: relaying
        guard: radio[?Release<called>]
        do: radio?; iSai!Release<called>
      SyncToCalled:
        from: relaying
        to: relaying
        guard: radio[?Sync<initiator, _, _>]
        do:
          - radio?Sync<_, number, cycle>
          - cSai!Sync<initiator, number, cycle>
          - &forgetRelayed number := 0; cycle := 0; asksAck := false; givesAck := false; payload := 0
      SyncToInitiator:
        from: relaying
        to: relaying
        guard: radio[?Sync<called, _, _>]
        do:
          - radio?Sync<_, number, cycle>
          - iSai!Sync<called, number, cycle>
          - *forgetRelayed
      FrameToCalled:
        from: relaying
        to: relaying
        guard: radio[?Frame<initiator, _, _, _, _, _>]
        do:
          - radio?Frame<_, number, cycle, asksAck, givesAck, payload>
          - cSai!Frame<initiator, number, cycle, asksAck, givesAck, payload>
          - *forgetRelayed
      FrameToInitiator:
        from: relaying
        to: relaying
        guard: radio[?Frame<called, _, _, _, _, _>]
        do:
          - radio?Frame<_, number, cycle, asksAck, givesAck, payload>
          - iSai!Frame<called, number, cycle, asksAck, givesAck, payload>
          - *forgetRelayed

  CalledSai:
    variables: *saiVariables
    nodes: [idle, connecting, initialising, checkingInit, givingUp, judgingFirst, opening, openingAfterGap,
            firstGapSeen, connected, checkingAck, flushing, judging, gapSeen, brokenOff, closing, replaced]
    transitions:
      Start: {from: initial, to: idle}
      IdleTick: {from: idle, to: idle, trigger: "cSai?Tick", do: "cSai?; timer!Done"}
      Accept:
        from: idle
        to: connecting
        trigger: cSai?Connect
        do: cSai?; radio!Accept
        requirements: [SAI-open]
      ConnectingTick: {from: connecting, to: connecting, trigger: "cSai?Tick", do: "cSai?; timer!Done"}
      AcceptAgain: {from: connecting, to: connecting, trigger: "cSai?Connect", do: "cSai?; radio!Accept"}
      Withdrawn: {from: connecting, to: idle, trigger: "cSai?Release", do: "cSai?"}
      Synchronise:
        from: connecting
        to: initialising
        trigger: cSai?Sync
        do:
          - cSai?Sync<_, lastHeard, lag>; radio!Sync<called, number, cycle>; number := (number + 1) % M
          - *adoptPeer
        requirements: [SAI-open]
      InitTick:
        from: initialising
        to: checkingInit
        trigger: cSai?Tick
        do:
          - cSai?; timer!Done
          - *initTick
      KeepWaiting: {from: checkingInit, to: initialising, guard: initTimer < MaxInitTimer}
      InitTimeout: {from: checkingInit, to: givingUp, guard: initTimer == MaxInitTimer, do: radio!Release<called>}
      GiveUp:
        from: givingUp
        to: idle
        do:
          - cCsl!Error
          - &reset |
            clear(cBacklog); sentThisCycle := false; wantsAck := false; owesAck := false;
            requestTimer := MaxAckRequestTimer; responseTimer := 0; initTimer := 0;
            number := 0; cycle := 0; lastHeard := 0; offset := 0
        requirements: [SAI-give-up]
      InitRestarted:
        from: initialising
        to: connecting
        trigger: cSai?Connect
        do:
          - cSai?; radio!Accept
          - *reset
      InitReleased:
        from: initialising
        to: idle
        trigger: cSai?Release
        do:
          - cSai?
          - *reset

      # On this side it is the first good frame that opens the line.
      ReceiveFirst:
        from: initialising
        to: judgingFirst
        trigger: cSai?Frame
        do:
          - cSai?Frame<_, gap, lag, asksAck, _, payload>
          - *measure
      Open:
        from: judgingFirst
        to: opening
        guard: gap == 1 and lag < K
        do:
          - &open cCsl!Up; owesAck := asksAck; asksAck := false; gap := 0; lag := 0; initTimer := 0
        requirements: [SAI-open]
      DeliverFirst:
        from: opening
        to: connected
        do:
          - cCsl!Deliver<payload>; payload := 0
          - *startAckTimers
        requirements: [SAI-accept]
      OpenAfterGap:
        from: judgingFirst
        to: openingAfterGap
        guard: gap > 1 and gap <= N and lag < K
        do:
          - *open
      DeliverFirstAfterGap: {from: openingAfterGap, to: firstGapSeen, do: cCsl!Deliver<payload>; payload := 0}
      ReportFirstGap:
        from: firstGapSeen
        to: connected
        do:
          - cCsl!Error
          - *startAckTimers
        requirements: [SAI-gap]
      RejectFirst:
        from: judgingFirst
        to: initialising
        guard: gap < 1 or (gap <= N and lag >= K)
        do:
          - cCsl!Error
          - *forgetFrame
        requirements: [SAI-reject]
      BreakOffFirst:
        from: judgingFirst
        to: idle
        guard: gap > N
        do:
          - radio!Release<called>
          - *forgetFrame
          - *reset
        requirements: [SAI-gap]

      # Sending. As in the source, a frame that this side sends at once always asks for an acknowledgement.
      SendNow:
        from: connected
        to: connected
        trigger: cSai?Send
        guard: not sentThisCycle
        do:
          - cSai?Send<payload>; radio!Frame<called, number, cycle, true, owesAck, payload>
          - *noteSent
        requirements: [SAI-pace]
      SendLater:
        from: connected
        to: connected
        trigger: cSai?Send
        guard: sentThisCycle
        do: cSai?Send<payload>; cBacklog!<payload>; payload := 0
        requirements: [SAI-pace]

      # A cycle: count, look for a missing acknowledgement, then send from the backlog.
      ConnectedTick:
        from: connected
        to: checkingAck
        trigger: cSai?Tick
        do:
          - cSai?; timer!Done
          - *newCycle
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
        do:
          - cBacklog?<payload>; radio!Frame<called, number, cycle, wantsAck, owesAck, payload>
          - *noteSent
        requirements: [SAI-pace]

      # Receiving.
      Receive:
        from: connected
        to: judging
        trigger: cSai?Frame
        do:
          - cSai?Frame<_, gap, lag, asksAck, givesAck, payload>
          - *measure
          - *noteAskedAck
      Deliver:
        from: judging
        to: connected
        guard: gap == 1 and lag < K
        do:
          - cCsl!Deliver<payload>
          - *noteGivenAck
          - *forgetFrame
        requirements: [SAI-accept]
      DeliverAfterGap:
        from: judging
        to: gapSeen
        guard: gap > 1 and gap <= N and lag < K
        do:
          - cCsl!Deliver<payload>
          - *noteGivenAck
          - *forgetFrame
      ReportGap: {from: gapSeen, to: connected, do: cCsl!Error, requirements: [SAI-gap]}
      Reject:
        from: judging
        to: connected
        guard: gap < 1 or (gap <= N and lag >= K)
        do:
          - cCsl!Error
          - *forgetFrame
        requirements: [SAI-reject]
      BreakOff: {from: judging, to: brokenOff, guard: gap > N, do: radio!Release<called>, requirements: [SAI-gap]}
      ReportBreak:
        from: brokenOff
        to: idle
        do:
          - cCsl!Down
          - *forgetFrame
          - *reset

      # Closing.
      Close: {from: connected, to: closing, trigger: "cSai?Disconnect", do: "cSai?; cCsl!Down"}
      Release:
        from: closing
        to: idle
        do:
          - radio!Release<called>
          - *reset
        requirements: [SAI-close]
      Released:
        from: connected
        to: idle
        trigger: cSai?Release
        do:
          - cSai?; cCsl!Down
          - *reset
        requirements: [SAI-close]
      Restarted: {from: connected, to: replaced, trigger: "cSai?Connect", do: "cSai?; radio!Accept"}
      ReportRestart:
        from: replaced
        to: connecting
        do:
          - cCsl!Down
          - *reset
        requirements: [SAI-close]

      # Messages that mean nothing where they arrive.
      IdleDropDisconnect: {from: idle, to: idle, trigger: "cSai?Disconnect", do: "cSai?"}
      IdleDropSend: {from: idle, to: idle, trigger: "cSai?Send", do: "cSai?"}
      IdleDropRelease: {from: idle, to: idle, trigger: "cSai?Release", do: "cSai?"}
      IdleDropSync: {from: idle, to: idle, trigger: "cSai?Sync", do: "cSai?"}
      IdleDropFrame: {from: idle, to: idle, trigger: "cSai?Frame", do: "cSai?"}
      ConnectingDropDisconnect: {from: connecting, to: connecting, trigger: "cSai?Disconnect", do: "cSai?"}
      ConnectingDropSend: {from: connecting, to: connecting, trigger: "cSai?Send", do: "cSai?"}
      ConnectingDropFrame: {from: connecting, to: connecting, trigger: "cSai?Frame", do: "cSai?"}
      InitialisingDropDisconnect: {from: initialising, to: initialising, trigger: "cSai?Disconnect", do: "cSai?"}
      InitialisingDropSend: {from: initialising, to: initialising, trigger: "cSai?Send", do: "cSai?"}
      InitialisingDropSync: {from: initialising, to: initialising, trigger: "cSai?Sync", do: "cSai?"}
      ConnectedDropSync: {from: connected, to: connected, trigger: "cSai?Sync", do: "cSai?"}

  CalledCsl:
    variables: {receiveTimer: ReceiveTime, sendTimer: SendTime, payload: Payload}
    nodes: [idle, up, lifeSignDue, silent, hungUp]
    transitions:
      Start: {from: initial, to: idle}
      IdleTick: {from: idle, to: idle, trigger: "cCsl?Tick", do: "cCsl?; timer!Done"}
      LineUp:
        from: idle
        to: up
        trigger: cCsl?Up
        do: cCsl?; cRbc!Up; receiveTimer := 0; sendTimer := MaxSendTimer
        requirements: [CSL-open]

      # Using the line.
      Send:
        from: up
        to: up
        trigger: cCsl?Send
        do: cCsl?Send<payload>; cSai!Send<payload>; payload := 0; sendTimer := 0
        requirements: [CSL-relay]
      Deliver:
        from: up
        to: up
        trigger: cCsl?Deliver
        guard: not cCsl[?Deliver<LifeSign>]
        do: cCsl?Deliver<payload>; cRbc!Deliver<payload>; payload := 0; receiveTimer := 0
        requirements: [CSL-relay, CSL-supervise]
      HearLifeSign:
        from: up
        to: up
        guard: cCsl[?Deliver<LifeSign>]
        do: cCsl?; receiveTimer := 0
        requirements: [CSL-supervise]
      UpTick:
        from: up
        to: up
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
      IdleDropSend: {from: idle, to: idle, trigger: "cCsl?Send", do: "cCsl?"}
      IdleDropDown: {from: idle, to: idle, trigger: "cCsl?Down", do: "cCsl?"}
      IdleDropError: {from: idle, to: idle, trigger: "cCsl?Error", do: "cCsl?"}
      IdleDropDeliver: {from: idle, to: idle, trigger: "cCsl?Deliver", do: "cCsl?"}
      UpDropUp: {from: up, to: up, trigger: "cCsl?Up", do: "cCsl?"}
      UpDropError: {from: up, to: up, trigger: "cCsl?Error", do: "cCsl?"}

  CalledRbc:
    variables: {sent: Payload}
    nodes: [listening]
    transitions:
      Start: {from: initial, to: listening}
      Tick: {from: listening, to: listening, trigger: "cRbc?Tick", do: "cRbc?; timer!Done"}
      LineUp: {from: listening, to: listening, trigger: "cRbc?Up", do: "cRbc?"}
      LineDown: {from: listening, to: listening, trigger: "cRbc?Down", do: "cRbc?"}
      Receive: {from: listening, to: listening, trigger: "cRbc?Deliver", do: "cRbc?"}
      Send: {from: listening, to: listening, guard: sent < CalledMessages, do: sent := sent + 1; cCsl!Send<sent>}
