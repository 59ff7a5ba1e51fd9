// A library runs one mutant at a time, so each core gets one of its own. The mutants are dealt out
// to the libraries in turn, in as many rounds as it takes to keep each of them small.
#include "cli/compile/mutant_library.h"

#include "cli/compile/cache.h"
#include "cli/compile/compile.h"
#include "cli/compile/sources.h"
#include "search/team.h"
#include "support/signals.h"

#include <dlfcn.h>
#include <stdatomic.h>
#include <string.h>

// Each library costs a compile of the core, and the compiler's memory grows with its size.
enum { LEAST_PER_LIBRARY = 16, MOST_TABLE_ROWS = 40 * 1000 };

// The mutants from `first` to before `end`.
typedef struct {
    const MutantVisit *visit;
    size_t first, end;
    MutantLibrary *libraries;
    size_t library_count;
    atomic_size_t next; // the library that is being written, or is to be run next
} MutantRound;

static bool write_core(Arena *arena, const char *work, CommandLine *sources)
{
    Files runtime = {0};
    sources_add_runtime(arena, &runtime, CORE_FOLDER);
    for (size_t i = 0; i < runtime.count; i++) {
        const EmbeddedFile *file = &runtime.items[i];
        if (!sources_write(work, file))
            return false;
        if (strcmp(strrchr(file->path, '.'), ".c") == 0)
            command_line_add(arena, sources, arena_printf(arena, "%s/%s", work, file->path));
    }
    return true;
}

static size_t share_of(const MutantRound *round, size_t library)
{
    return (round->end - round->first + round->library_count - 1 - library) / round->library_count;
}

static size_t index_of(const MutantRound *round, size_t library, size_t position)
{
    return round->first + position * round->library_count + library;
}

static const void *toggle(void *context, size_t position)
{
    const MutantRound *round = context;
    const Mutant *mutant = round->visit->mutants.items[index_of(round, round->next, position)];
    mutant_toggle(round->visit->arena, mutant);
    const ModelPart *part = &mutant->part;
    return part->transition ? (const void *)part->transition
           : part->function ? (const void *)part->function
                            : part->vertex;
}

static bool load(MutantLibrary *library, const char *path)
{
    library->handle = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    void *symbol = library->handle ? dlsym(library->handle, C_SELECT_MUTANT) : NULL;
    if (!symbol)
        diagnostics_fail("cannot load the compiled mutants: %s", dlerror());
    memcpy(&library->select, &symbol, sizeof symbol); // ISO C has no cast for this
    return symbol != NULL;
}

static bool compile_round(MutantRound *round)
{
    Arena *arena = round->visit->arena;
    size_t count = round->library_count;
    const char *work = cache_borrow_folder(arena);
    if (!work)
        return false;
    CommandLine core = {0};
    CommandLine *commands = ARENA_ARRAY(arena, CommandLine, count);
    const char **products = ARENA_ARRAY(arena, const char *, count);
    bool ok = write_core(arena, work, &core);
    for (size_t i = 0; ok && i < count; i++) {
        const char *name = arena_printf(arena, "%zu.c", i);
        products[i] = arena_printf(arena, "%s/%zu.so", work, i);
        commands[i] = compile_library_command(arena, work, name, products[i]);
        for (size_t k = 0; k < core.count; k++)
            command_line_add(arena, &commands[i], core.items[k]);
        Buffer source = {0};
        round->next = i;
        emit_c_mutants(round->visit->model, toggle, round, share_of(round, i), &source);
        ok = sources_write(work, &(EmbeddedFile){name, source.data, source.length});
        buffer_free(&source);
    }
    ok = ok && tools_run(commands, count, work);
    for (size_t i = 0; ok && i < count; i++)
        ok = load(&round->libraries[i], products[i]);
    temporary_remove(work);
    return ok;
}

bool mutant_library_open(Arena *arena, const Model *model, MutantLibrary *library)
{
    MutantVisit none = {.arena = arena, .model = model};
    return compile_round(&(MutantRound){.visit = &none, .libraries = library, .library_count = 1});
}

void mutant_library_close(MutantLibrary *library)
{
    if (library->handle)
        dlclose(library->handle);
    library->handle = NULL;
}

static void run_libraries(Team *team, void *context)
{
    (void)team;
    MutantRound *round = context;
    for (size_t i = round->next++; i < round->library_count; i = round->next++)
        for (size_t k = 0; k < share_of(round, i); k++)
            round->visit->visit(round->visit->context, index_of(round, i, k),
                                round->libraries[i].select(k + 1));
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

bool mutant_library_visit(const MutantVisit *visit)
{
    size_t cores = team_count_cores();
    size_t rows = visit->model->vertex_count + visit->model->transitions.count;
    size_t most = cores * (MOST_TABLE_ROWS / rows + LEAST_PER_LIBRARY);
    size_t done = 0;
    while (done < visit->mutants.count && !visit->is_interrupted()) {
        size_t size = smaller(visit->mutants.count - done, most);
        MutantRound round = {.visit = visit,
                             .first = done,
                             .end = done + size,
                             .libraries = ARENA_ARRAY(visit->arena, MutantLibrary, cores),
                             .library_count = smaller(cores, (size - 1) / LEAST_PER_LIBRARY + 1)};
        bool ok = compile_round(&round);
        if (ok) {
            round.next = 0;
            team_run_threads((uint32_t)round.library_count, run_libraries, &round);
            done = round.end;
        }
        for (size_t i = 0; i < round.library_count; i++)
            mutant_library_close(&round.libraries[i]);
        if (!ok && !visit->is_interrupted())
            return false;
    }
    for (; done < visit->mutants.count; done++)
        visit->visit(visit->context, done, NULL);
    return true;
}
