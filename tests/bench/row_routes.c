// Compiling the station with a table of 200 routes, against one of 2.
#include "bench.h"

enum { MANY = 200, FEW = 2 };

// Each route shares a section with the next. `run` makes it a model that the cache has not seen.
static void write_station(unsigned routes, unsigned run)
{
    const char *table = "route,path,normal,reverse,conflicts\n";
    for (unsigned i = 0; i < routes; i++)
        table = FORMAT("%s%u,%u %u %u,%u,%u,%u %u\n", table, i, 2 * i, 2 * i + 1, 2 * i + 2, i,
                       i + 1, (i + routes - 1) % routes, (i + 1) % routes);
    bench_write("routes.csv", table);
    bench_write("interlocking.yaml",
                bench_read(FORMAT("%s/models/station/interlocking.yaml", bench_top)));
    bench_write("station.yaml",
                FORMAT("description: run %u\n%s", run,
                       bench_read(FORMAT("%s/models/station/station.yaml", bench_top))));
}

static void write_many(unsigned run)
{
    write_station(MANY, run);
}

static void write_few(unsigned run)
{
    write_station(FEW, run);
}

#define BUILD(routes, program)                                                                \
    WORDS(bench_dstm, "build", "station.yaml", "-D", FORMAT("Sections=%d", 2 * (routes) + 1), \
          "-D", FORMAT("Points=%d", (routes) + 1), "-o", program)

static void reserve_last(const char *program, int routes)
{
    bench_write("last.yaml", FORMAT("dstm-test: 1\nsteps: [{fire: ['Interlocking Reserve(%d)']}]\n",
                                    routes - 1));
    RUN(program, "replay", "last.yaml");
}

ROW(routes)
{
    RUN(bench_dstm, "build", COMM_MODEL, "-o", "comm-sim"); // the runtime is compiled only once
    Side many = {.words = BUILD(MANY, "many-sim"), .prepare = write_many};
    Side few = {.words = BUILD(FEW, "few-sim"), .prepare = write_few};
    MEASURE(&many, &few);
    reserve_last("./many-sim", MANY);
    reserve_last("./few-sim", FEW);
    table_add((Line){"`build` station, 200 routes", "2 routes", "s", many.seconds, few.seconds,
                     TARGET_AT_MOST, 1.5});
}
