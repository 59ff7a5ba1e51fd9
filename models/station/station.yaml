# A passing loop with a siding. README.md has the track plan.
include: [interlocking.yaml]
main: Interlocking
constants:
  Sections: 8
  Points: 3
  Path: {file: routes.csv, column: path, lists: true}
  Normal: {file: routes.csv, column: normal, lists: true}
  Reverse: {file: routes.csv, column: reverse, lists: true}
  Conflicts: {file: routes.csv, column: conflicts, lists: true}
  Routes: len(Path)
