#!/bin/sh
# Prints C that holds the given files, as embed/embedded.h declares them.
set -eu
echo '#include "embed/embedded.h"'
number=0
for path; do
    echo "static const unsigned char file$number[] = {"
    od -An -v -tu1 -w32 "$path" | tr -s ' ' ',' | sed 's/^,//; s/$/,/'
    echo '0};'
    number=$((number + 1))
done
echo 'const EmbeddedFile embedded_files[] = {'
number=0
for path; do
    echo "{\"$path\", (const char *)file$number, sizeof file$number - 1},"
    number=$((number + 1))
done
echo '{0}};'
digest=$(printf '%s\n' "$@" | grep '^runtime/' | xargs sha256sum | sha256sum)
echo "const char embedded_runtime_digest[] = \"${digest%% *}\";"
