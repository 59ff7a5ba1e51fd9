dstm-spec: 1
specifications:
  twice: {match: [{loop: {times: 2, do: Link.Timeout}}]}
  beat-first: {match: [Link.Beat, {not-cover: Link.Beat}, Link.Timeout]}
  at-once: {match: [{next: [Link.Dial, Link.Timeout]}]}
  lit: {match: [Link.Timeout, {test: lamp}]}
