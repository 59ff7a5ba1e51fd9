# Usage: awk -f completion.awk HELP completion.bash.in
# Puts what help.sh printed into the script, in place of @commands@ and @tables@.
BEGIN { FS = "\t" }

function add(key, words) {
    if (!(key in table))
        keys[++count] = key
    table[key] = table[key] (table[key] == "" ? "" : " ") words
}

# The words that a value such as "a|b", DIR or N stands for.
function choices(value) {
    if (value ~ /^[a-z].*\|/)
        gsub(/\|/, " ", value)
    else
        value = value == "DIR" ? "DIR" : value ~ /^(FILE|OUT|LOG|MODEL|TEST)$/ ? "FILE" : "NONE"
    return value
}

NR == FNR && $1 == "command" {
    command = $2
    commands = commands (commands == "" ? "" : " ") command
    listed = ""
    add(command, "--help")
}
NR == FNR && $1 == "usage" {
    split($2, operands, " ")
    if (operands[3] ~ /^[a-z].*\|/)
        add(command " 1", choices(operands[3]))
    if (operands[4] == "QUESTION...")
        questions = command " 2"
}
# The first column of a table in the help: the questions of history, or the formats of export.
NR == FNR && $1 == "text" && match($2, /^  [a-z][a-z0-9]*(, [a-z0-9]+)*/) {
    words = substr($2, 3, RLENGTH - 2)
    gsub(/,/, "", words)
    if (questions == command " 2")
        add(questions, words)
    listed = listed (listed == "" ? "" : " ") words
}
NR == FNR && $1 == "option" {
    for (i = 2; i <= 3; i++) {
        if ($i != "")
            add(command, $i)
        if ($i != "" && $4 != "")
            add(command " " $i, $4 == "FORMAT" ? listed : choices($4))
    }
}
NR == FNR { next }
$0 == "@tables@" {
    for (i = 1; i <= count; i++)
        printf "        ['%s']='%s'\n", keys[i], table[keys[i]]
    next
}
{ sub(/@commands@/, commands); print }
