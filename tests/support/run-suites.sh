#!/bin/sh
# Usage: run-suites.sh BUILD JOBS SUITE...
# Runs the suites side by side, prints each one's output in one piece, and adds up the results.
set -u
build=$(cd "$1" && pwd)
jobs=$2
shift 2

# The tests run make themselves, and must not take over the settings of this one.
unset MAKEFLAGS MFLAGS MAKELEVEL
export PATH="$build:$PATH" XDG_CACHE_HOME="$build/test-cache" DSTM_TEST_BUILD="$build"
# By default a sanitizer exits with 1, which would pass for a negative verdict.
export ASAN_OPTIONS="exitcode=99:allocator_may_return_null=1" TSAN_OPTIONS="exitcode=99"
export UBSAN_OPTIONS="exitcode=99:print_stacktrace=1"
# Compiling simulators is most of the work, and takes a quarter of the time without the optimizer.
# LDFLAGS ends the one command that makes a simulator; other CFLAGS would mean another runtime.
if [ "${WIDE:-}" != 1 ]; then
    export LDFLAGS="-O0 $(command -v ld.gold > /dev/null && echo -fuse-ld=gold) ${LDFLAGS:-}"
fi

printf '%s\n' "$@" | xargs -P "$jobs" -I {} sh -c '
    log=$1.log
    "$1" > "$log" 2>&1 < /dev/null
    status=$?
    # A crash, or a leak found at exit, is one more failure.
    if [ $status -gt 1 ] || ! tail -n 1 "$log" | grep -q " passed, "; then
        echo "$2: 0 passed, 1 failed (the suite ended with status $status)" >> "$log"
    fi
    cat "$log"' sh "$build/tests/{}_test" {}

for suite; do
    grep -a "^$suite: [0-9]* passed, " "$build/tests/${suite}_test.log"
done | awk '{ passed += $2; failed += $4 }
    END { printf "%d passed, %d failed\n", passed, failed; exit failed > 0 || passed == 0 }'
