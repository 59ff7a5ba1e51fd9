#!/bin/sh
# Runs fuzz targets side by side: run.sh FOLDER SECONDS TARGET...
# FOLDER has the programs. It keeps what they learn for the next run, their logs and their findings.
set -eu
folder=$1 seconds=$2
shift 2

seed() {
    case $1 in
    text) cp tests/fuzz/log.* "$2" && iconv -f UTF-8 -t UTF-16 tests/fuzz/log.csv > "$2/utf-16" ;;
    model)
        cp models/comm/comm.yaml tests/conformance/rules/*.yaml tests/conformance/invalid/*.yaml "$2"
        cp tests/emit/*.yaml "$2"
        printf '\fMaxTrains=1 + 1' | cat models/comm/comm.yaml - > "$2/defined" ;;
    import)
        for form in xdstm dstm4rail; do
            printf '\f' | cat tests/formats/crossing.$form - tests/formats/crossing.xdstmdata > "$2/$form"
        done ;;
    specification) cp models/comm/specifications.yaml tests/fuzz/patterns.yaml "$2" ;;
    test) cp models/comm/tests/*.yaml tests/formats/*.tesqel "$2" ;;
    log) cp tests/fuzz/log.* tests/conformance/comm/logs/* "$2" ;;
    esac
}

fuzz() {
    mkdir -p "$folder/$1.corpus"
    seed "$1" "$folder/$1.corpus"
    verdict="nothing found"
    "$folder/$1_fuzz" -max_total_time="$seconds" -max_len=8192 -timeout="${FUZZ_TIMEOUT:-25}" \
        -print_final_stats=1 -artifact_prefix="$folder/$1-" "$folder/$1.corpus" \
        > "$folder/$1.log" 2>&1 || verdict="FAILED, see $folder/$1.log"
    times >> "$folder/$1.log"
    echo "$1: $(sed -n 's/^stat::number_of_executed_units: *//p' "$folder/$1.log") inputs," \
        "user and system time $(tail -n 1 "$folder/$1.log"): $verdict"
    [ "$verdict" = "nothing found" ]
}

jobs=
for target; do
    fuzz "$target" &
    jobs="$jobs $!"
done
status=0
for job in $jobs; do
    wait "$job" || status=1
done
exit $status
