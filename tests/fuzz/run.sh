#!/bin/sh
# Runs one fuzz target for so many seconds of CPU time: run.sh FOLDER SECONDS TARGET
# FOLDER has the programs. It keeps what they learn for the next run, their logs and their findings.
set -eu
folder=$1 seconds=$2 target=$3

seed() {
    case $1 in
    text)
        cp tests/fuzz/log.* "$2" && iconv -f UTF-8 -t UTF-16 tests/fuzz/log.csv > "$2/utf-16"
        printf '<?xml encoding="ISO-8859-2"?><a>\346</a>' > "$2/latin-2" ;;
    model)
        cp models/comm/comm.yaml tests/conformance/rules/*.yaml tests/conformance/invalid/*.yaml "$2"
        cp tests/emit/*.yaml tests/conformance/additions/*.yaml tests/conformance/additions/invalid/* "$2"
        sed 's|routes.csv|parts/&|' tests/conformance/additions/parts/base.yaml |
            cat - tests/conformance/additions/invalid/include-circle.yaml | grep -v ^include > "$2/tables"
        printf '\fMaxTrains=1 + 1' | cat models/comm/comm.yaml - > "$2/defined" ;;
    table) cp tests/conformance/additions/parts/routes.csv "$2" ;;
    import)
        for form in xdstm dstm4rail; do
            printf '\f' | cat tests/formats/crossing.$form - tests/formats/crossing.xdstmdata > "$2/$form"
        done ;;
    specification) cp models/comm/specifications.yaml tests/fuzz/patterns.yaml "$2" ;;
    test) cp models/comm/tests/*.yaml tests/formats/*.tesqel "$2" ;;
    log) cp tests/fuzz/log.* tests/conformance/comm/logs/* "$2" ;;
    json) cp templates/schemas/spec.json "$2" && split -l 1 tests/fuzz/answers.txt "$2/line-" ;;
    answer) split -l 1 tests/fuzz/answers.txt "$2/line-" ;;
    interactive) cp tests/fuzz/commands.txt "$2" ;;
    esac
}

mkdir -p "$folder/$target.corpus"
seed "$target" "$folder/$target.corpus"
log=$folder/$target.log verdict="nothing found" closed=0
[ "$target" != interactive ] || closed=3 # what its sessions print would drown the log
(
    ulimit -S -t "$seconds"
    exec "$folder/${target}_fuzz" -max_len=8192 -timeout="${FUZZ_TIMEOUT:-25}" -close_fd_mask=$closed \
        -print_final_stats=1 -artifact_prefix="$folder/$target-" "$folder/$target.corpus"
) > "$log" 2>&1 || verdict="FAILED, see $log"
times >> "$log"
echo "$target: $(sed -n 's/^stat::number_of_executed_units: *//p' "$log") inputs," \
    "user and system time $(tail -n 1 "$log"): $verdict"
[ "$verdict" = "nothing found" ]
