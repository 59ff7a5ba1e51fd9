dstm-test: 1
name: hazard-atomic
model: interlocking
semantics: interleaving
constants:
  Local: 0
  Atomic: 1
  Global: 2
  Rtc: 1
  Corrected: 0
  Backlog: 2
  Disturbances: 1
  PoolSize: 6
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
  LastTrack: [2, 1]
violation: {kind: invariant, name: no_move_under_proceed}
steps:
  - step: 0
    fire:
      - Micro#1 Start
    outputs: {}
  - step: 1
    fire:
      - Micro#1 SwitchOn Executors Elements Tracks Point Signal Routes Faults Trains Outside
      - Executor#2 Start
      - Executor#3 Start
      - Executor#4 Start
      - Executor#5 Start
      - Executor#6 Start
      - Executor#7 Start
      - Executor#8 Start
      - Element#9 Start
      - Element#10 Start
      - Element#11 Start
      - Element#12 Start
      - Element#13 Start
      - Track#14 Start
      - Track#15 Start
      - Track#16 Start
      - Point#17 Start
      - Lock#18 Start
      - Signal#19 Start
      - Route#20 Start
      - Route#21 Start
      - Disturbance#22 Start
      - Disturbance#23 Start
      - Disturbance#24 Start
      - Disturbance#25 Start
      - Disturbance#26 Start
      - Disturbance#27 Start
      - Disturbance#28 Start
      - Disturbance#29 Start
      - Signaller#30 Start
      - Motor#31 Start
    outputs: {}
  - step: 2
    inputs:
      external: External<6, reserve>
    fire:
      - Signaller#30 Command
    outputs: {}
  - step: 3
    fire:
      - Executor#8 Dispatch
    outputs: {}
  - step: 4
    fire:
      - Route#21 Reserve
    outputs: {}
  - step: 5
    fire:
      - Executor#8 Complete
    outputs: {}
  - step: 6
    fire:
      - Executor#8 Dispatch
    outputs: {}
  - step: 7
    fire:
      - Route#21 Prepare
    outputs: {}
  - step: 8
    fire:
      - Executor#8 Send
    outputs: {}
  - step: 9
    fire:
      - Executor#8 Complete
    outputs: {}
  - step: 10
    inputs:
      external: External<6, cancel>
    fire:
      - Signaller#30 Command
    outputs: {}
  - step: 11
    fire:
      - Executor#8 Dispatch
    outputs: {}
  - step: 12
    fire:
      - Route#21 CancelPreparing
    outputs: {}
  - step: 13
    fire:
      - Executor#8 Complete
    outputs: {}
  - step: 14
    inputs:
      external: External<5, reserve>
    fire:
      - Signaller#30 Command
    outputs: {}
  - step: 15
    fire:
      - Executor#7 Dispatch
    outputs: {}
  - step: 16
    fire:
      - Route#20 Reserve
    outputs: {}
  - step: 17
    fire:
      - Executor#7 Complete
    outputs: {}
  - step: 18
    fire:
      - Executor#7 Dispatch
    outputs: {}
  - step: 19
    fire:
      - Route#20 Prepare
    outputs: {}
  - step: 20
    fire:
      - Executor#7 Send
    outputs: {}
  - step: 21
    fire:
      - Executor#7 Complete
    outputs: {}
  - step: 22
    fire:
      - Executor#7 Dispatch
    outputs: {}
  - step: 23
    fire:
      - Route#20 Set
    outputs: {}
  - step: 24
    fire:
      - Executor#7 Send
    outputs: {}
  - step: 25
    fire:
      - Executor#7 Complete
    outputs: {}
  - step: 26
    fire:
      - Executor#6 Dispatch
    outputs: {}
  - step: 27
    fire:
      - Signal#19 Clear
    outputs:
      lamp: proceed
  - step: 28
    fire:
      - Executor#6 Complete
    outputs: {}
  - step: 29
    fire:
      - Executor#5 Dispatch
    outputs: {}
  - step: 30
    fire:
      - Point#17 Throw
    outputs:
      motor: right
