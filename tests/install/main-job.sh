#!/bin/sh
# Usage: main-job.sh PREFIX
# What a newcomer does with an installed dstm, in an empty folder.
set -eu
[ "$(id -u)" != 0 ]
[ "$(command -v dstm)" = "$1/bin/dstm" ]
ls "$1"/share/man/man1/dstm.1* "$1/share/bash-completion/completions/dstm" > /dev/null
dstm --version
dstm new station
dstm verify station.yaml
dstm testgen station.yaml -o tests | tail -n 1 | grep ' 0 unreachable, 0 unknown'
dstm replay station.yaml tests --db history.db | tail -n 1 | grep '^[1-9][0-9]* passed, 0 failed$'
dstm report history.db -o report.html
grep -q 'Admit' report.html
dstm build station.yaml -o station-sim
./station-sim run --seed 1 --quiet --log run.csv
./station-sim analyze run.csv > /dev/null
