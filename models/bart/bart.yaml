# Speed control on one line of the Bay Area Rapid Transit, after Bréant et al., "Modeling and
# verifying behavioral aspects". README.md says which parts are theirs.
#
#     cell    0 1 2 3 4 5 6 7 8 9 10 11 12 13
#             S - - - - - - - - S -  ~  ~  S      S: station, ~: slow section
dstm: 1
name: bart
semantics: interleaving

constants:
  Trains: 2          # on the line at one time; any number pass through
  QueueBound: 4
  InTurn: 0          # 1: trains run their control cycles one after another, and then the operator acts
  Watching: 1        # 0: the watchers never report danger
  Purging: 1         # 0: an address is given out again with its old messages

  # Distances are in cells, and speeds in cells per time unit.
  Station: [0, 9, 13]
  Stations: len(Station)
  MaxSpeed: 3
  SlowFrom: 11
  SlowTo: 12
  SlowSpeed: 1
  ServiceBrake: 1    # what the brakes really take off; the control laws count on 1 and 2
  EmergencyBrake: 2
  Reach: [1, 2, 4, 4]   # by speed: the way to a stand, if the emergency brake follows one more acceleration
  AlarmTime: 2       # time units in which a train may still move after an alarm
  Nobody: Trains

types:
  Address: {range: [0, Trains - 1]}
  Neighbour: {range: [0, Nobody]}
  Cell: {range: [0, "Station[Stations - 1] + MaxSpeed"]}
  Speed: {range: [0, MaxSpeed]}
  Command: {enum: [insert, raiseAlarm, endAlarm]}
  Action: {enum: [hold, accelerate, brake, emergency, leave]}
  Order: {struct: {action: Action}}
  Where: {struct: {asker: Address}}
  Here: {struct: {cell: Cell}}
  Report: {struct: {cell: Cell, speed: Speed}}
  Verdict: {struct: {danger: Bool}}
  Alarm: {struct: {raised: Bool}}
  Dismiss: {struct: []}
  ForTrain: {multi: [Order, Where, Dismiss]}
  ForController: {multi: [Report, Verdict, Alarm]}
  ForWatcher: {multi: [Report, Here, Dismiss]}
  Motion: {struct: {train: Address, cell: Cell, speed: Speed}}

variables:
  position: {type: Cell, size: Trains}
  ahead: {type: Neighbour, size: Trains, init: Nobody}
  first: Address   # of the leading train
  onLine: Int
  alarm: Bool
  # Time. A unit passes once every train has its order, and then all trains move.
  ordered: Int
  passing: Bool
  announcing: Bool
  operatorHeard: Bool
  # What the invariants observe.
  alarmAge: Int
  speeding: Bool
  ignoredAlarm: Bool
  inheritedMail: Bool

channels:
  operator: {kind: input, type: Command}
  doorsClosed: {kind: input, type: Address}
  motion: {kind: output, type: Motion}
  toManager: {type: Address, bound: QueueBound}
  toTrain: {type: ForTrain, size: Trains, bound: QueueBound}
  toController: {type: ForController, size: Trains, bound: QueueBound}
  toWatcher: {type: ForWatcher, size: Trains, bound: QueueBound}

requirements:
  Insertion: A train enters at the first station, when that is vacant and there is no alarm.
  Departure: A train leaves a station only with its doors closed.
  StationStop: Each train stops at each station.
  SpeedLimit: A train keeps to the speed limit of each section.
  Separation: A train that gets too close to the one ahead is stopped by its emergency brake.
  Alarm: An alarm stops all trains until the operator ends it.
  Removal: A train leaves the line at the last station, and its address becomes free.

invariants:
  no_collision: passing or all(position[t.me] < position[ahead[t.me]] for t in Train if ahead[t.me] != Nobody)
  stops_at_each_station: all(position[t.me] <= Station[t.due] for t in Train)
  keeps_speed_limits: not speeding
  alarm_stops_trains: not ignoredAlarm
  addresses_start_empty: not inheritedMail

functions:
  # Trains cannot overtake, so addresses are given out and taken back in a ring.
  address: {parameters: {place: Int}, value: (first + place) % Trains}
  allOrdered: {value: ordered == onLine and not passing}

machines:
  Bart:
    boxes: {system: [LineManager, Clock]}
    transitions:
      Start: {from: initial, to: system}

  LineManager:
    variables: {told: Int}
    functions:
      listens: {value: not operatorHeard and not passing and (InTurn == 0 or ordered == onLine)}
    nodes:
      managing:
      telling: {enter: alarm := not alarm; alarmAge := 0; operatorHeard := true; announcing := true}
      removing:
    boxes: {unit: [Train, MoveController, Watcher]}
    forks: [start]
    joins: [finish]
    transitions:
      Start: {from: initial, to: managing}
      Insert:
        from: managing
        to: start
        guard: allOrdered() and onLine < Trains and not alarm
               and (onLine == 0 or position[address(onLine - 1)] > Station[0]) and operator[?<insert>]
        do:
          - let new := address(onLine)
          - inheritedMail := toTrain[new]? or toController[new]? or toWatcher[new]?
          - if onLine > 0 { ahead[new] := address(onLine - 1) }
          - position[new] := Station[0]; onLine := onLine + 1
        requirements: [Insertion]
      CarryOn: {from: start, to: managing}
      StartUnit: {from: start, to: unit, with: [&newest {me: address(onLine - 1)}, *newest, *newest]}

      # Questions that were sent to the train are queued before its dismissal, so all get an answer.
      Dismiss:
        from: managing
        to: removing
        trigger: toManager?
        priority: 1
        do:
          - let old := toManager.value; toManager?
          - ahead[(old + 1) % Trains] := Nobody; toTrain[old]!Dismiss; toWatcher[old]!Dismiss
      Await: {from: removing, to: finish}
      UnitEnded: {from: unit, to: finish}
      Remove:
        from: finish
        to: managing
        do:
          - if Purging == 1 { clear(toTrain[first]); clear(toController[first]); clear(toWatcher[first]) }
          - position[first] := 0; first := address(1); onLine := onLine - 1
        requirements: [Removal]

      Raise:
        from: managing
        to: telling
        guard: not alarm and listens() and operator[?<raiseAlarm>]
        requirements: [Alarm]
      Lift:
        from: managing
        to: telling
        guard: alarm and listens() and operator[?<endAlarm>]
        requirements: [Alarm]
      Tell: {from: telling, guard: told < onLine, do: "toController[address(told)]!Alarm<alarm>; told := told + 1"}
      AllTold: {from: telling, to: managing, guard: told == onLine, do: told := 0; announcing := false}

  Clock:
    nodes: [running]
    transitions:
      Start: {from: initial, to: running}
      Tick:
        from: running
        guard: allOrdered() and not announcing
        do:
          - passing := onLine > 0; operatorHeard := false
          - if alarm and alarmAge <= AlarmTime { alarmAge := alarmAge + 1 }

  # The train and its on-board calculator. It obeys blindly, and notes what goes wrong.
  Train:
    parameters: &unit {me: Address}
    variables: {speed: Speed, action: Action, due: {type: Int, init: 1}}
    nodes: [reporting, waiting, ready, leaving]
    exits: [gone]
    transitions:
      Start: {from: initial, to: reporting}
      Report:
        from: reporting
        to: waiting
        guard: not passing and (InTurn == 0 or me == address(ordered))
        do: toController[me]!Report<position[me], speed>; toWatcher[me]!Report<position[me], speed>
      TakeOrder:
        from: waiting
        to: ready
        trigger: toTrain[me]?Order
        do: toTrain[me]?Order<action>; ordered := ordered + 1
      Move:
        from: ready
        to: reporting
        guard: passing
        do:
          - if action == accelerate { speed := speed + 1 }
            else if action == brake { speed := max(0, speed - ServiceBrake) }
            else if action == emergency { speed := max(0, speed - EmergencyBrake) }
          - if speed > SlowSpeed and position[me] < SlowTo and position[me] + speed >= SlowFrom { speeding := true }
          - position[me] := position[me] + speed; motion!<me, position[me], speed>
          - if speed == 0 and position[me] == Station[due] and due < Stations - 1 { due := due + 1 }
          - if speed > 0 and alarmAge > AlarmTime { ignoredAlarm := true }
          - ordered := ordered - 1; passing := ordered > 0; action := hold
      Leave:
        from: waiting
        to: leaving
        guard: toTrain[me][?Order<leave>]
        priority: 1
        do: toTrain[me]?; toManager!<me>
        requirements: [Removal]
      End: {from: leaving, to: gone, trigger: "toTrain[me]?Dismiss", do: "toTrain[me]?"}

      # A question about the position comes before all else.
      Answer:
        from: [reporting, waiting, ready, leaving]
        trigger: toTrain[me]?Where
        priority: 2
        do: toWatcher[toTrain[me].asker]!Here<position[me]>; toTrain[me]?

  # Gives one order for each time unit: the one of highest priority that the situation allows.
  MoveController:
    parameters: *unit
    variables: {cell: Cell, speed: Speed, next: Int, halted: Bool}
    functions:
      # How far this unit and the service brake take a train from speed v.
      way: {parameters: {v: Int}, value: v * (v + 1) / 2}
      allows:
        parameters: {v: Int}
        value: cell + way(v) <= Station[next]
               and (v <= SlowSpeed or cell >= SlowTo or cell + way(v) - way(SlowSpeed) < SlowFrom)
      order:
        parameters: {action: Action}
        do: toTrain[me]!Order<action>; toController[me]?; cell := 0; speed := 0
    nodes: [listening, deciding]
    exits: [done]
    transitions:
      Start: {from: initial, to: listening}
      HearAlarm: {from: [listening, deciding], trigger: "toController[me]?Alarm", do: "toController[me]?Alarm<halted>"}
      HearReport:
        from: listening
        to: deciding
        trigger: toController[me]?Report
        do: toController[me]?Report<cell, speed>

      Halt:
        from: deciding
        to: listening
        trigger: &verdict toController[me]?Verdict
        guard: halted
        priority: 7
        do: order(emergency)
        requirements: [Alarm]
      Protect:
        from: deciding
        to: listening
        guard: toController[me][?Verdict<true>]
        priority: 6
        do: order(emergency)
        requirements: [Separation]
      Finish:
        from: deciding
        to: done
        trigger: *verdict
        guard: speed == 0 and cell == Station[Stations - 1]
        priority: 5
        do: order(leave)
        requirements: [Removal]
      Depart:
        from: deciding
        to: listening
        trigger: *verdict
        guard: speed == 0 and cell == Station[next] and doorsClosed[?<me>]
        priority: 4
        do: next := next + 1; order(accelerate)
        requirements: [Departure]
      Dwell:
        from: deciding
        to: listening
        trigger: *verdict
        guard: speed == 0 and cell == Station[next]
        priority: 3
        do: order(hold)
        requirements: [StationStop]
      Accelerate:
        from: deciding
        to: listening
        trigger: *verdict
        guard: speed < MaxSpeed and allows(speed + 1)
        priority: 2
        do: order(accelerate)
        requirements: [SpeedLimit]
      Hold:
        from: deciding
        to: listening
        trigger: *verdict
        guard: allows(speed)
        priority: 1
        do: order(hold)
        requirements: [SpeedLimit]
      Brake:
        from: deciding
        to: listening
        trigger: *verdict
        do: order(brake)
        requirements: [StationStop, SpeedLimit]

  # The anti-collision system. It assumes that the train ahead may stop dead.
  Watcher:
    parameters: *unit
    variables: {cell: Cell, speed: Speed}
    nodes: [listening, asking]
    exits: [done]
    transitions:
      Start: {from: initial, to: listening}
      LineClear:
        from: listening
        trigger: toWatcher[me]?Report
        guard: ahead[me] == Nobody or Watching == 0
        priority: 1
        do: toWatcher[me]?; toController[me]!Verdict<false>
      Ask:
        from: listening
        to: asking
        trigger: toWatcher[me]?Report
        do: toWatcher[me]?Report<cell, speed>; toTrain[ahead[me]]!Where<me>
      Judge:
        from: asking
        to: listening
        trigger: toWatcher[me]?Here
        do:
          - toController[me]!Verdict<(cell + Reach[speed] >= toWatcher[me].cell)>
          - toWatcher[me]?; cell := 0; speed := 0
        requirements: [Separation]
      End: {from: listening, to: done, trigger: "toWatcher[me]?Dismiss", do: "toWatcher[me]?"}
