# Usage: awk -v version=V -f manual.awk HELP dstm.1.in
# Puts what help.sh printed into the manual page, in place of @commands@.
BEGIN { FS = "\t" }

function roff(text,    out, i, c) {
    out = text ~ /^\./ ? "\\&" : ""
    for (i = 1; i <= length(text); i++) {
        c = substr(text, i, 1)
        out = out (c == "\\" ? "\\e" : c == "-" ? "\\-" : c == "'" ? "\\(aq" : c == "`" ? "\\(ga" : c)
    }
    return out
}

function add(line) { commands = commands line "\n" }

# Indented lines are a table, and keep their layout.
function set_table(wanted) {
    if (wanted != in_table)
        add(wanted ? ".nf" : ".fi")
    in_table = wanted
}

NR == FNR {
    set_table($1 == "text" && $2 ~ /^ /)
    if ($1 == "command")
        add(".SS " roff($2))
    else if ($1 == "usage")
        add(".B " roff($2))
    else if ($1 == "text" && $2 == "")
        is_paragraph_due = 1
    else if ($1 == "text")
        add((is_paragraph_due ? ".sp\n" : "") roff($2))
    else
        add(".TP\n" ($2 == "" ? "" : "\\fB" roff($2) "\\fR, ") "\\fB" roff($3) "\\fR" \
            ($4 == "" ? "" : " \\fI" roff($4) "\\fR") "\n" roff($5))
    if ($1 != "text" || $2 != "")
        is_paragraph_due = 0
    next
}
$0 == "@commands@" { printf "%s", commands; next }
{ sub(/@version@/, version); print }
