# Every pattern, for models/comm.
dstm-spec: 1
specifications:
  all:
    variables: {before: Int, seen: {type: Bool, size: 2}}
    match:
      - sequence: [{cover: {transition: Comm.T03}}, {cover: {vertex: Comm.idle}}]
      - not-cover: [Comm.T08, Comm.T02]
      - next: [Comm.T03, {and: [Comm.fork, {any: [Comm.T04, Comm.T05]}]}]
      - loop: {times: MaxTrains - 2, do: Comm.T03}
      - set: "before := count; if count > 1 { seen[0] := true }"
      - memory: [{when: Comm.T02, then: Comm.T08}, {when: Comm.T03, then: {test: "seen[0]"}}]
      - det-choice: {if: count == before, then: Comm.T03, else: {assert: at(Comm.idle) > 0}}
