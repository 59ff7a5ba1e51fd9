#!/bin/sh
# Prints what a command left in the file `printed` and the folder `out`, without dates and durations.
{
    cat printed
    find out -type f ! -name filler | LC_ALL=C sort > files
    cat files
    grep -v '\.db$\|\.xlsx$' files | xargs -r cat
    grep '\.xlsx$' files | xargs -r -I {} unzip -p {} 'xl/*'
    grep '\.db$' files | xargs -r -I {} sqlite3 {} 'PRAGMA integrity_check;
        SELECT run_id, test, verdict, steps FROM runs; SELECT * FROM timeline; SELECT * FROM coverage'
} 2>&1 | LC_ALL=C sed -E 's/time="[0-9.]*"|[0-9.]+ m?s\b|[0-9-]{10}[T ][0-9:]{5,8}//g' | cksum
