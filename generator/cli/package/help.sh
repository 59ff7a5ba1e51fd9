#!/bin/sh
# Usage: help.sh DSTM
# Prints the help of every command, which is made from the option tables, as lines of a kind, a tab
# and a text. The manual page and the completion are made from these lines.
set -eu
commands=$("$1" --help | sed -n 's/^  \([a-z][a-z-]*\) .*/\1/p')
[ -n "$commands" ]
for command in $commands; do
    help=$("$1" "$command" --help)
    printf 'command\t%s\n' "$command"
    printf '%s\n' "$help" | awk '
        function finish_option() {
            if (name != "" && name != "--help")
                print "option\t" letter "\t" name "\t" value "\t" help
            name = ""
        }
        NR == 1 { print "usage\t" substr($0, length("Usage: ") + 1); next }
        $0 == "Options:" { in_options = 1; next }
        !in_options { print "text\t" $0; next }
        match($0, /^  (-[A-Za-z], |    )--[^ ]+( [^ ]+)?/) {
            finish_option()
            letter = substr($0, 3, 1) == "-" ? substr($0, 3, 2) : ""
            split(substr($0, 7, RLENGTH - 6), words, " ")
            name = words[1]
            value = words[2]
            help = substr($0, RLENGTH + 1)
            sub(/^ +/, "", help)
            next
        }
        { sub(/^ +/, help == "" ? "" : " "); help = help $0 }
        END { finish_option() }'
done
