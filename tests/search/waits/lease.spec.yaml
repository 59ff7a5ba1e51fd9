dstm-spec: 1
specifications:
  asked-late: {match: [Desk.Take, {assert: left == 10}, Desk.Ask]}
  too-late: {match: [Desk.Take, {not-cover: Desk.Renew}, [{assert: left == 2}, Desk.Ask]]}
