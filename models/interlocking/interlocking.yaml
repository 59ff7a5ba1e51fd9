# The Micro interlocking, after Hansen et al., "Towards model checking executable UML specifications
# in mCRL2". README.md says which parts are theirs.
#
#     s1 |>         p1 .---- t3     route r1: point left
#     ------ t1 -------:
#                      '---- t2     route r2: point right
dstm: 1
name: interlocking
semantics: interleaving

constants:
  # Run-to-completion. Local always holds; Atomic and Global add to it, alone or as their sum.
  Local: 0
  Atomic: 1
  Global: 2
  Rtc: Local
  Corrected: 0      # 1: a route locks the point, and keeps it until the signal confirms stop

  Backlog: 2        # the environment waits while this many events are queued or being handled
  Disturbances: 1   # occupied tracks and failed elements at one time; 8 is all of them
  PoolSize: 6

  # The objects. Tracks, point and signal are the elements.
  T1: 0
  T2: 1
  T3: 2
  P1: 3
  S1: 4
  R1: 5
  R2: 6
  Tracks: 3
  Elements: 5
  Objects: 7
  LastTrack: [T3, T2]   # of each route; both begin with T1

types:
  Object: {range: [0, Objects - 1]}
  Side: {enum: [left, right]}
  Aspect: {enum: [stop, proceed]}
  Event:
    enum: [fail, repair, occupy, vacate, arrive, reserve, cancel,   # from the environment
           toLeft, toRight, showStop, showProceed,                  # from a route
           claim, grant, release, stopShown,                        # of the corrected design
           whenFree, whenFit, whenUnfit]                            # change events
  State:
    enum: [same, ready, failed, vacant, occupied, atLeft, atRight, between, atStop, atProceed,
           idle, requested, claiming, preparing, set, releasing]
  External: {struct: {to: Object, event: Event}}
  Message: {struct: {event: Event, sender: Object}}
  Send: {struct: {to: Object, event: Event}}
  Enter: {struct: {state: State}}
  Effect: {multi: [Send, Enter]}

variables:
  # What an object shows to the others. It changes at the end of a run-to-completion step.
  state: {type: State, size: Objects, init: [vacant, vacant, vacant, atLeft, atStop, idle, idle]}
  usable: {type: Bool, size: Elements, init: true}
  # Each route's change conditions, as last evaluated.
  wasFree: {type: Bool, size: 2}
  wasFit: {type: Bool, size: 2}
  wasUnfit: {type: Bool, size: 2}
  unfinished: Int   # events that are queued or being handled
  running: Int      # steps under way
  # The trackside itself.
  aspect: Aspect
  motorRuns: Bool
  disturbed: Int
  movedUnderProceed: Bool

channels:
  external: {kind: input, type: External}
  lamp: {kind: output, type: Aspect}
  motor: {kind: output, type: Side}
  pool: {type: Message, size: Objects, bound: PoolSize}
  dispatched: {type: Message, size: Objects}
  # What a transition has yet to do: its signals, and last the state that it enters.
  effects: {type: Effect, size: Objects, bound: 2}

requirements:
  Request: A reserved route waits until its elements are ready and vacant and no other route is in use.
  Position: A route commands the point to the side that it needs.
  Proceed: The signal is cleared once the point is in position and the route's elements are ready and vacant.
  Replace: The signal goes back to stop when an element of the set route leaves its required state.
  Cancel: A route can be cancelled at any stage.
  Health: An element that has failed is not ready until it is repaired.
  Lock: In the corrected design, the point serves one route at a time.
  Release: In the corrected design, a route keeps the point until the signal has confirmed stop.

invariants:
  no_move_under_proceed: not movedUnderProceed
  no_proceed_while_moving: aspect == stop or not motorRuns
  one_route: at(Route.preparing) + at(Route.set) + at(Route.releasing) <= 1
  proceed_is_justified: >-
    unfinished > 0 or aspect == stop
    or usable[T1] and usable[P1] and usable[S1] and state[T1] == vacant
       and (state[R1] == set and state[P1] == atLeft and usable[T3] and state[T3] == vacant
            or state[R2] == set and state[P1] == atRight and usable[T2] and state[T2] == vacant)
  # A firing adds at most one event to a pool, so none is lost while this holds.
  pools_have_room: >-
    not (full(pool[T1]) or full(pool[T2]) or full(pool[T3]) or full(pool[P1]) or full(pool[S1])
         or full(pool[R1]) or full(pool[R2]))

machines:
  Micro:
    boxes:
      executors: {machine: Executor, count: Objects, index: i}
      elements: {machine: Element, count: Elements, index: i}
      tracks: {machine: Track, count: Tracks, index: i}
      point: [Point, Lock]
      signal: Signal
      routes: [Route, Route]
      faults: {machine: Disturbance, count: Elements, index: i}
      trains: {machine: Disturbance, count: Tracks, index: i}
      outside: [Signaller, Motor]
    nodes: [off]
    forks: [all]
    transitions:
      Start: {from: initial, to: off}
      SwitchOn: {from: off, to: all}
      Executors: {from: all, to: executors, with: {id: i}}
      Elements: {from: all, to: elements, with: {id: i}}
      Tracks: {from: all, to: tracks, with: {id: i}}
      Point: {from: all, to: point}
      Signal: {from: all, to: signal}
      Routes:
        from: all
        to: routes
        with: [{id: R1, other: R2, command: toLeft}, {id: R2, other: R1, command: toRight}]
      Faults: {from: all, to: faults, with: {id: i, begin: fail, end: repair}}
      Trains: {from: all, to: trains, with: {id: i, begin: occupy, end: vacate}}
      Outside: {from: all, to: outside}

  # The UML semantics for one object: it dispatches an event, and carries out the effects of the
  # transition one by one, so that other objects can act in between.
  Executor:
    parameters: {id: Object}
    variables: {event: Event, peer: Object, entered: State, r: Int, usableRoute: Bool, now: Bool}
    nodes: [stable, stepping]
    transitions:
      Start: {from: initial, to: stable}
      Dispatch:
        from: stable
        to: stepping
        trigger: pool[id]?
        guard: Rtc % 2 != Atomic or running == 0
        do:
          - pool[id]?<event, peer>; dispatched[id]!<event, peer>; running := running + 1
          - &forget event := fail; peer := 0
      Send:
        from: stepping
        to: stepping
        trigger: effects[id]?Send
        do:
          - effects[id]?Send<peer, event>; pool[peer]!<event, id>; unfinished := unfinished + 1
          - *forget
      Complete:
        from: stepping
        to: stable
        trigger: effects[id]?Enter
        do:
          - effects[id]?Enter<entered>; running := running - 1; unfinished := unfinished - 1
          - if entered == ready or entered == failed { usable[id] := entered == ready }
            else if entered != same { state[id] := entered }
          # A condition that has just become true queues its event, and nothing takes it back.
          - &watch_route |
            usableRoute := usable[T1] and usable[LastTrack[r]] and usable[P1] and usable[S1]
                           and state[T1] == vacant and state[LastTrack[r]] == vacant;

            now := state[R1 + r] == requested and usableRoute and state[S1] == atStop
                   and (state[R2 - r] == idle or state[R2 - r] == requested);
            if now and not wasFree[r] { pool[R1 + r]!<whenFree, R1 + r>; unfinished := unfinished + 1 }
            wasFree[r] := now;

            usableRoute := usableRoute
                           and (r == 0 and state[P1] == atLeft or r == 1 and state[P1] == atRight);
            now := state[R1 + r] == preparing and usableRoute;
            if now and not wasFit[r] { pool[R1 + r]!<whenFit, R1 + r>; unfinished := unfinished + 1 }
            wasFit[r] := now;

            now := state[R1 + r] == set and not usableRoute;
            if now and not wasUnfit[r] { pool[R1 + r]!<whenUnfit, R1 + r>; unfinished := unfinished + 1 }
            wasUnfit[r] := now
          - r := 1
          - *watch_route
          - entered := same; r := 0; usableRoute := false; now := false

  # The classes. Element runs beside Track, Point and Signal, and takes its events from the same pool.
  Element:
    parameters: {id: Object}
    nodes: [ready, failed]
    transitions:
      Start: {from: initial, to: ready}
      Fail:
        from: ready
        to: failed
        guard: dispatched[id][?<fail, _>]
        do: dispatched[id]?; effects[id]!Enter<failed>
        requirements: [Health]
      Repair:
        from: failed
        to: ready
        guard: dispatched[id][?<repair, _>]
        do: dispatched[id]?; effects[id]!Enter<ready>
        requirements: [Health]

  Track:
    parameters: {id: Object}
    nodes: [vacant, occupied]
    transitions:
      Start: {from: initial, to: vacant}
      Occupy:
        from: vacant
        to: occupied
        guard: dispatched[id][?<occupy, _>]
        do: dispatched[id]?; effects[id]!Enter<occupied>
      Vacate:
        from: occupied
        to: vacant
        guard: dispatched[id][?<vacate, _>]
        do: dispatched[id]?; effects[id]!Enter<vacant>

  Point:
    variables: {side: Side, wanted: Side}
    nodes: [detected, moving]
    transitions:
      Start: {from: initial, to: detected}
      Keep:
        from: detected
        to: detected
        guard: &command dispatched[P1][?<toLeft, _>] or dispatched[P1][?<toRight, _>]
        do: &ignore dispatched[P1]?; effects[P1]!Enter<same>
      Throw:
        from: detected
        to: moving
        guard: side == right and dispatched[P1][?<toLeft, _>] or side == left and dispatched[P1][?<toRight, _>]
        priority: 1
        do:
          - &note if dispatched[P1][?<toLeft, _>] { wanted := left } else { wanted := right }
          - &drive side := wanted; motor!<side>; motorRuns := true; movedUnderProceed := aspect == proceed
          - dispatched[P1]?; effects[P1]!Enter<between>
        requirements: [Position]
      Note: {from: moving, to: moving, guard: *command, do: [*note, *ignore]}
      Arrive:
        from: moving
        to: detected
        guard: dispatched[P1][?<arrive, _>] and side == wanted
        do:
          - dispatched[P1]?
          - if side == left { effects[P1]!Enter<atLeft> } else { effects[P1]!Enter<atRight> }
      ThrowBack:
        from: moving
        to: moving
        guard: dispatched[P1][?<arrive, _>] and side != wanted
        do: [*drive, *ignore]
        requirements: [Position]

  # A region of the point that only the corrected design uses.
  Lock:
    variables: {holder: {type: Object, init: R1}}
    nodes: [free, held, contested]
    transitions:
      Start: {from: initial, to: free}
      Grant:
        from: free
        to: held
        guard: dispatched[P1][?<claim, _>]
        do: dispatched[P1]?<_, holder>; effects[P1]!Send<holder, grant>; effects[P1]!Enter<same>
        requirements: [Lock]
      Queue: {from: held, to: contested, guard: "dispatched[P1][?<claim, _>]", do: *ignore, requirements: [Lock]}
      Free: {from: held, to: free, guard: "dispatched[P1][?<release, _>]", do: [holder := R1, *ignore]}
      HandOn:
        from: contested
        to: held
        guard: dispatched[P1][?<release, _>]
        do: ["holder := R1 + R2 - holder; effects[P1]!Send<holder, grant>", *ignore]
        requirements: [Lock]

  Signal:
    variables: {route: Object}
    nodes: [showing]
    transitions:
      Start: {from: initial, to: showing}
      Clear:
        from: showing
        to: showing
        guard: dispatched[S1][?<showProceed, _>]
        do: dispatched[S1]?; aspect := proceed; lamp!<aspect>; effects[S1]!Enter<atProceed>
        requirements: [Proceed]
      Replace:
        from: showing
        to: showing
        guard: dispatched[S1][?<showStop, _>]
        do:
          - dispatched[S1]?<_, route>; aspect := stop; lamp!<aspect>
          - if Corrected == 1 { effects[S1]!Send<route, stopShown> }
          - effects[S1]!Enter<atStop>; route := 0

  Route:
    parameters: {id: Object, other: Object, command: Event}
    nodes: [idle, requested, claiming, withdrawing, preparing, set, releasing]
    transitions:
      Start: {from: initial, to: idle}
      Reserve:
        from: idle
        to: requested
        guard: dispatched[id][?<reserve, _>]
        do: dispatched[id]?; effects[id]!Enter<requested>
        requirements: [Request]
      CancelRequested:
        from: requested
        to: idle
        guard: &cancel dispatched[id][?<cancel, _>]
        do: dispatched[id]?; effects[id]!Enter<idle>
        requirements: [Cancel]
      Prepare:
        from: requested
        to: preparing
        guard: Corrected == 0 and dispatched[id][?<whenFree, _>] and (state[other] == idle or state[other] == requested)
        do: &position dispatched[id]?; effects[id]!Send<P1, command>; effects[id]!Enter<preparing>
        requirements: [Request, Position]
      CancelPreparing:
        from: preparing
        to: idle
        guard: *cancel
        do: &give_up dispatched[id]?; if Corrected == 1 { effects[id]!Send<P1, release> } effects[id]!Enter<idle>
        requirements: [Cancel]
      Set:
        from: preparing
        to: set
        guard: dispatched[id][?<whenFit, _>]
        do: dispatched[id]?; effects[id]!Send<S1, showProceed>; effects[id]!Enter<set>
        requirements: [Proceed]
      CancelSet:
        from: set
        to: idle
        guard: Corrected == 0 and dispatched[id][?<cancel, _>]
        do: &drop dispatched[id]?; effects[id]!Send<S1, showStop>; effects[id]!Enter<idle>
        requirements: [Cancel]
      Drop:
        from: set
        to: idle
        guard: Corrected == 0 and dispatched[id][?<whenUnfit, _>]
        do: *drop
        requirements: [Replace]

      # The corrected design takes these in place of Prepare, CancelSet and Drop.
      Claim:
        from: requested
        to: claiming
        guard: Corrected == 1 and dispatched[id][?<whenFree, _>]
        do: dispatched[id]?; effects[id]!Send<P1, claim>; effects[id]!Enter<claiming>
        requirements: [Request, Lock]
      Granted:
        from: claiming
        to: preparing
        guard: &grant dispatched[id][?<grant, _>]
        do: *position
        requirements: [Position]
      CancelClaiming:
        from: claiming
        to: withdrawing
        guard: *cancel
        do: &discard dispatched[id]?; effects[id]!Enter<same>
        requirements: [Cancel]
      Withdraw: {from: withdrawing, to: idle, guard: *grant, do: *give_up}
      CancelLocked:
        from: set
        to: releasing
        guard: Corrected == 1 and dispatched[id][?<cancel, _>]
        do: &replace dispatched[id]?; effects[id]!Send<S1, showStop>; effects[id]!Enter<releasing>
        requirements: [Cancel]
      DropLocked:
        from: set
        to: releasing
        guard: Corrected == 1 and dispatched[id][?<whenUnfit, _>]
        do: *replace
        requirements: [Replace]
      Release:
        from: releasing
        to: idle
        guard: dispatched[id][?<stopShown, _>]
        do: *give_up
        requirements: [Release]

      # An event that no transition takes is discarded.
      SkipIdle: {from: idle, to: idle, trigger: &any "dispatched[id]?", priority: -1, do: *discard}
      SkipRequested: {from: requested, to: requested, trigger: *any, priority: -1, do: *discard}
      SkipClaiming: {from: claiming, to: claiming, trigger: *any, priority: -1, do: *discard}
      SkipWithdrawing: {from: withdrawing, to: withdrawing, trigger: *any, priority: -1, do: *discard}
      SkipPreparing: {from: preparing, to: preparing, trigger: *any, priority: -1, do: *discard}
      SkipSet: {from: set, to: set, trigger: *any, priority: -1, do: *discard}
      SkipReleasing: {from: releasing, to: releasing, trigger: *any, priority: -1, do: *discard}

  # The environment. Under global run-to-completion it waits until nothing is left to do.
  Disturbance:
    parameters: {id: Object, begin: Event, end: Event}
    nodes: [absent, present]
    transitions:
      Start: {from: initial, to: absent}
      Begin:
        from: absent
        to: present
        guard: (unfinished == 0 or Rtc < Global and unfinished < Backlog)
               and disturbed < Disturbances and external[?<id, begin>]
        do: pool[id]!<begin, id>; unfinished := unfinished + 1; disturbed := disturbed + 1
      End:
        from: present
        to: absent
        guard: (unfinished == 0 or Rtc < Global and unfinished < Backlog) and external[?<id, end>]
        do: pool[id]!<end, id>; unfinished := unfinished + 1; disturbed := disturbed - 1

  Signaller:
    variables: {route: Object, event: Event}
    nodes: [onDuty]
    transitions:
      Start: {from: initial, to: onDuty}
      Command:
        from: onDuty
        to: onDuty
        guard: (unfinished == 0 or Rtc < Global and unfinished < Backlog)
               and (external[?<R1, reserve>] or external[?<R1, cancel>]
                    or external[?<R2, reserve>] or external[?<R2, cancel>])
        do:
          - external?<route, event>; pool[route]!<event, route>; unfinished := unfinished + 1
          - route := 0; event := fail

  Motor:
    nodes: [powered]
    transitions:
      Start: {from: initial, to: powered}
      Finish:
        from: powered
        to: powered
        guard: (unfinished == 0 or Rtc < Global and unfinished < Backlog) and motorRuns and external[?<P1, arrive>]
        do: motorRuns := false; pool[P1]!<arrive, P1>; unfinished := unfinished + 1
