# Scenarios for comm.yaml: dstm testgen comm.yaml --spec specifications.yaml -o DIR
dstm-spec: 1
specifications:
  entry:
    description: A session from area L1 goes straight on to the entry procedure.
    requirements: [Req01]
    match:
      next: [SessionEstablishment.T06, ManageTrain.entry]

  refused-when-full:
    requirements: [Req03]
    match:
      - loop: {times: MaxTrains, do: Comm.T03}
      - not-cover: Comm.T08
      - cover: Comm.T02

  place-given-back:
    description: An aborted session frees its place for another train.
    variables: {before: Int}
    match:
      - cover: SessionEstablishment.aborted
      - set: before := count
      - assert: count < before
      - cover: Comm.T03
