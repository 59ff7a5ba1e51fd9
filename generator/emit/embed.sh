#!/bin/sh
# Usage: SETTINGS=... embed.sh LIBRARY FILE...
# Prints the C that defines what emit/embedded.h declares. The assembler reads the files itself.
set -eu

# Usage: include NUMBER PATH. Sets $entry to the file's EmbeddedFile.
include() {
    printf '__asm__(".pushsection .rodata; embedded_%s: .incbin \\"%s\\"; .byte 0; .popsection");\n' "$1" "$2"
    printf 'extern const char embedded_%s[];\n' "$1"
    entry="{\"$2\", embedded_$1, $(wc -c < "$2")}"
}

echo '#include "emit/embedded.h"'
include 0 "$1"
echo "const EmbeddedFile embedded_library = $entry;"
printf 'const char embedded_library_settings[] = "%s";\n' "$(printf %s "$SETTINGS" | sed 's/["\\]/\\&/g')"
shift

number=0
entries=
for path; do
    number=$((number + 1))
    include $number "$path"
    entries="$entries$entry,
"
done
echo "const EmbeddedFile embedded_files[] = {$entries{0}};"

digest=$(printf '%s\n' "$@" | grep '^runtime/' | xargs sha256sum | sha256sum)
echo "const char embedded_runtime_digest[] = \"${digest%% *}\";"
