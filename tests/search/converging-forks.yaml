# Two unlike workers fork in one step. Halfway through the second fork both orders look alike, but
# the branches conflict only if worker 0 comes second. `Read` before `Write` then gives z = 1.
types:
  Key: {range: [0, 40]}
variables: {started: Int, forked: Int, key: Key, y: Int, z: Int}
channels: {keys: {kind: input, type: Key}, bell: {kind: input, type: Bool}}
invariants: {written_first: z != 1}
machines:
  Main:
    nodes: [idle]
    boxes: {worker: Worker}
    forks: [fork]
    transitions:
      Start: {from: initial, to: idle}
      Hire: {from: idle, to: fork, guard: started < 2}
      Stay: {from: fork, to: idle}
      Work: {from: fork, to: worker}
  Worker:
    variables: {rank: Int}
    nodes: [ready]
    exits: [done]
    boxes: {task: Task}
    forks: [fork]
    transitions:
      Start: {from: initial, to: ready, do: rank := started; started := started + 1}
      Fork:
        from: ready
        to: fork
        do:
          - keys?<key>; forked := forked + 1
          - if forked == 2 and key == 40 and rank != 0 { y := 1 }
      Write:
        from: fork
        to: done
        do:
          - if forked == 2 and key == 40 and rank == 0 { y := 1 }
          - if forked == 2 and bell? { rank := 3 }; rank := 2
      Read: {from: fork, to: task, do: "if forked == 2 and key == 40 { z := 1 + y }"}
  Task:
    exits: [done]
    transitions:
      Start: {from: initial, to: done}
