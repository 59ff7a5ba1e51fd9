# What a specification may use of the language. Only specifications read `load`.
constants: {Weights: [1, 2, 3]}
types:
  Job: {struct: {size: Size}}
  Size: {range: [0, 3]}
variables: {open: {type: Bool, size: 3}}
channels:
  jobs: {type: Job, bound: 2}
functions:
  weight: {value: "sum(Weights[i] for i in 0..2 if open[i])"}
  crew_load: {value: sum(w.load for w in Worker)}
machines:
  M:
    nodes: [a, b]
    boxes: {crew: {machine: Worker, count: 2}}
    forks: [split]
    transitions:
      Start: {from: initial, to: a}
      Hire: {from: a, to: split, guard: "open[0]"}
      Stay: {from: split, to: b}
      Send: {from: split, to: crew}
      Open: {from: [a, b], choose: {i: 0..2}, guard: "not open[i]", do: "open[i] := true; jobs!<i + 1>"}
  Worker:
    variables: {load: Size}
    nodes: [idle, busy]
    transitions:
      Start: {from: initial, to: idle}
      Take: {from: idle, to: busy, trigger: "jobs?", do: "jobs?<load>"}
