#!/bin/sh
# Usage: surface.sh TOP
# Prints what the `dstm` on the PATH offers to its users' scripts, one fact to a line: commands,
# options, exit statuses, JSON keys with their types, and columns. Run it in an empty folder.
set -u
cp -R "$1"/tests/fixtures/*-v1* "$1/tests/release/mixer.yaml" .

# Usage: listed PROGRAM. Commands, options with the words that they take, and other indented words
# of the help, which are the questions of `history` and the formats of `export`.
listed() {
    for command in $("$1" --help | awk '/^  [a-z]/ { print $1 }'); do
        echo "command $1 $command"
        "$1" "$command" --help | awk -v name="$1 $command" '
            /^Usage:/ && $4 ~ /^[a-z|]+$/ { words($4) }
            /^  [a-z]/ { words($1 ($1 ~ /,$/ ? $2 : "")) }
            /^  (-.,|   ) --/ {
                split(substr($0, 7), parts, "  ")
                takes_value = split(parts[1], option, " ") > 1 ? " VALUE" : ""
                print "option", name, option[1] takes_value
                if ($1 ~ /,$/) print "option", name, substr($1, 1, 2) takes_value
                if (option[2] ~ /\|/) words(option[2], " " option[1])
            }
            function words(list, after,    each, i) {
                split(list, each, "[|,]")
                for (i in each) print "word", name after, each[i]
            }'
    done
}

# Usage: try NAME ARGUMENT... Its exit status, and the keys of its JSON or the columns of its CSV.
try() {
    name=$1
    shift
    dstm "$@" > out 2> /dev/null < /dev/null
    echo "status $name $?"
    case " $* " in
    *" --json "*) keys "$name" out ;;
    *" --csv "*) columns "$name" out ;;
    esac
}

keys() {
    sqlite3 -separator ' ' :memory: "SELECT replace(fullkey, '\"', ''), CASE type WHEN 'real' THEN 'number'
        WHEN 'integer' THEN 'number' WHEN 'true' THEN 'boolean' WHEN 'false' THEN 'boolean' ELSE type END
        FROM json_tree(CAST(readfile('$2') AS TEXT)) WHERE parent IS NOT NULL" |
        sed "s/\[[0-9]*\]/[]/g; s/^\\$/key $1 /"
}

columns() {
    head -n 1 "$2" | tr -d '\r' | tr , '\n' | sed "s/^/column $1 /"
}

model=model-v1.yaml
sed 's/answer: refused/answer: admitted/' test-v1.yaml > wrong.yaml
sed 's/out,admitted/out,refused/' log-v1.csv > wrong.csv
echo 'machines: 1' > bad.yaml
echo 'dstm-test: 1' > unreadable.yaml
printf 'dstm-test: 1\nsteps: [{outputs: {}}]\n' > idle.yaml
printf 'step,channel,message\n1,,\n' > idle.csv
printf 'step,channel,message\n1,order,"Pour<0, motor[0]>"\n' > fault.csv
printf 'step,channel,message\n1,order,"Pour<1, motor[0]>"\n' > violation.csv
cat > silent.sh <<'END'
step=0
while read -r line; do
    echo "$line" > request.json
    echo "{\"step\": $step, \"outputs\": {}}"
    step=$((step + 1))
done
END

try version --version
try unknown-command frobnicate
try unknown-option check $model --frobnicate
try new new fresh
try new-again new fresh
try check check $model --json --spec spec-v1.yaml -D Places=3 --semantics=maximal
try check-invalid check bad.yaml --json
try check-missing check nowhere.yaml
try generate generate $model -o generated --json
try build build $model -o sim --json
PATH=$PATH:$PWD
listed dstm
listed sim

try run run $model --json --seed 1 --steps 9 --db h.db --log run.jsonl
try run-log run $model --inputs log-v1.csv --log run.csv
columns run-log run.csv
grep -m 1 channel run.jsonl > row.json && keys run-log row.json
try run-faulted run mixer.yaml --json --inputs fault.csv
try run-violated run mixer.yaml --json --inputs violation.csv
try run-stopped run $model --json --inputs log-v1.csv --max-instances 1

try replay replay $model test-v1.yaml --json --db h.db --junit junit.xml
try replay-fails replay $model wrong.yaml --json --db h.db
try replay-inconclusive replay $model test-v1.yaml --json --max-instances 1
try replay-unreadable replay $model wrong.yaml unreadable.yaml --json

try testgen testgen $model --json -o tests
try testgen-unreachable testgen mixer.yaml --json -o mixer-tests --minimize
try testgen-unknown testgen $model --json -o few-tests --max-instances 1

try verify verify $model --json --threads 2
try verify-all verify mixer.yaml --json --all -o counterexamples
try verify-first verify mixer.yaml --json
try verify-cut verify $model --json --max-states 3

try analyze analyze $model log-v1.csv --json --db h.db
try analyze-test analyze $model idle.csv --json --test idle.yaml
try analyze-fails analyze $model wrong.csv --json
try analyze-inconclusive analyze $model log-v1.csv --json --max-instances 1
try analyze-unreadable analyze $model bad.yaml --json

try drive drive $model idle.yaml --json -- sh silent.sh
try drive-fails drive $model test-v1.yaml --json -- sh silent.sh
keys drive-request request.json

try mutate mutate $model test-v1.yaml --json
try mutate-fails mutate $model wrong.yaml --json

sqlite3 h.db "SELECT 'view ' || v.name || ' ' || c.name FROM sqlite_master v, pragma_table_info(v.name) c
    WHERE v.type = 'view' AND v.name NOT LIKE 'raw%'"
try history-old history history-v1.db runs --csv
for question in runs failures coverage lost requirements; do
    try "history-$question" history h.db $question --csv
done
for question in timeline tree variables queues instances; do
    try "history-$question" history h.db $question 2 --csv
done
try history-json history h.db runs --json
try history-test history h.db test 2
try history-same history h.db diff 2 2
try history-diff history h.db diff 1 2 --csv
try history-sql history h.db sql 'SELECT 1'
try history-merge history all.db merge h.db history-v1.db --csv
try history-unknown history h.db frobnicate

for table in summary requirements matrix coverage failures runs; do
    try "report-$table" report h.db -o report.csv --table $table
    columns "report-$table" report.csv
done
try report-page report h.db -o report.html
try report-workbook report h.db -o report.xlsx

for format in yaml dot svg plantuml mermaid promela aut; do
    try "export-model-$format" export $model --to $format
done
for format in yaml csv plantuml mermaid; do
    try "export-test-$format" export test-v1.yaml --to $format
done
try export-model-dstm4rail export "$1/tests/formats/crossing.yaml" --to dstm4rail -o crossing.dstm4rail
try export-test-tesqel export "$1/tests/formats/closing.tesqel" --to tesqel
try export-cut export $model --to aut --max-states 3
for kind in model test spec; do
    try "schema-$kind" schema $kind
done
