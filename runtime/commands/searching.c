#include "commands/searching.h"

#include "commands/simulator.h"
#include "search/domain.h"
#include "support/clock.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

// A search's work grows with the square of this where instances have no end.
enum { DEFAULT_SEARCH_INSTANCES = 20000 };

static const double SHOW_EVERY = 0.25;

const Option searching_options[] = {
    {"max-states", OPTION_NUMBER, "N", "stop past this many states", .least = 1},
    {"max-memory", OPTION_BYTES, "SIZE", .help = "stop at this much memory (default: 3/4 of all)"},
    {"timeout", OPTION_SECONDS, "TIME", .help = "stop after this time, such as 90 or 10m"},
    {"max-work", OPTION_NUMBER, "N", .least = 1}, // for tests: a timeout that every machine shares
    {"max-instances", OPTION_NUMBER, "N", "room for this many instances at once (default: 20000)",
     .least = 1, .most = INT32_MAX},
    {"without", OPTION_CHOICE, "lazy-inputs|order-reduction|state-reduction|guidance",
     "switch a speed-up off, to check that it changes nothing", .repeats = true},
    {"json", OPTION_FLAG, .help = "print the result as one JSON object"},
    {0},
};

// Reads the first line that starts with `prefix`, and returns what follows that.
static char *read_line(const char *path, const char *prefix, char line[PATH_MAX])
{
    FILE *file = fopen(path, "r");
    bool is_found = false;
    while (file && !is_found && fgets(line, PATH_MAX, file))
        is_found = strncmp(line, prefix, strlen(prefix)) == 0;
    if (file)
        fclose(file);
    line[is_found ? strcspn(line, "\n") : 0] = '\0';
    return is_found ? line + strlen(prefix) : line;
}

// The tightest limit of our control group and those above it, as a container or Slurm sets them.
static uint64_t container_memory(void)
{
    char membership[PATH_MAX], limit[PATH_MAX];
    char *group = read_line("/proc/self/cgroup", "0::", membership);
    uint64_t least = UINT64_MAX;
    for (;;) {
        char *path = memory_printf("/sys/fs/cgroup%s/memory.max", group);
        uint64_t bytes = strtoull(read_line(path, "", limit), NULL, 10);
        free(path);
        least = bytes > 0 && bytes < least ? bytes : least;
        char *slash = strrchr(group, '/');
        if (!slash)
            return least;
        *slash = '\0';
    }
}

// Growing arrays reserve more address space than they use, and the program needs some itself.
uint64_t searching_default_memory(uint32_t sharers)
{
    uint64_t bytes = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    uint64_t allowed = container_memory();
    bytes = (allowed < bytes ? allowed : bytes) / 4 * 3 / sharers;
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur / 3 < bytes)
        bytes = limit.rlim_cur / 3;
    return bytes;
}

void searching_add_count(Buffer *out, uint64_t count)
{
    if (count >= 1000)
        searching_add_count(out, count / 1000);
    buffer_printf(out, count >= 1000 ? ",%03" PRIu64 : "%" PRIu64, count % 1000);
}

static void show(Watch *watch, const Progress *progress, double elapsed)
{
    Buffer states = {0};
    searching_add_count(&states, progress->states);
    fprintf(stderr, "\rstep %" PRIu32 ", %s states, %" PRIu64 " MB, %.0f s\033[K", progress->step,
            buffer_text(&states), progress->bytes >> 20, elapsed);
    buffer_free(&states);
    watch->has_shown = true;
    watch->next_show = elapsed + SHOW_EVERY;
}

static Cut keep_watch(Limits *limits, const Progress *progress)
{
    Watch *watch = (Watch *)limits;
    if (simulator_is_interrupted())
        return CUT_INTERRUPT;
    if (progress->work > watch->max_work)
        return CUT_WORK;
    if (!watch->is_on_terminal && watch->timeout == 0)
        return CUT_NONE;
    double elapsed = clock_seconds() - watch->start;
    if (watch->is_on_terminal && elapsed >= watch->next_show)
        show(watch, progress, elapsed);
    return watch->timeout > 0 && elapsed >= watch->timeout ? CUT_TIME : CUT_NONE;
}

static uint32_t max_instances(const Arguments *arguments)
{
    return (uint32_t)options_number(arguments, "max-instances", DEFAULT_SEARCH_INSTANCES);
}

void searching_begin(Watch *watch, const Arguments *arguments, uint64_t default_max_states)
{
    *watch =
        (Watch){.limits = {options_number(arguments, "max-states", default_max_states),
                           options_number(arguments, "max-memory", searching_default_memory(1)),
                           keep_watch},
                .max_instances = max_instances(arguments),
                .max_work = options_number(arguments, "max-work", UINT64_MAX),
                .start = clock_seconds(),
                .timeout = (double)options_number(arguments, "timeout", 0) / 1000,
                .next_show = SHOW_EVERY,
                .is_on_terminal = isatty(STDERR_FILENO)};
    (void)simulator_is_interrupted();
}

double searching_end(Watch *watch)
{
    if (watch->has_shown)
        fputs("\r\033[K", stderr);
    return clock_seconds() - watch->start;
}

bool searching_is_without(const Arguments *arguments, const char *reduction)
{
    for (size_t i = 0; i < arguments->settings.count; i++) {
        const Setting *setting = &arguments->settings.items[i];
        if (strcmp(setting->option->name, "without") == 0 && strcmp(setting->text, reduction) == 0)
            return true;
    }
    return false;
}

SpaceSetup searching_setup(const dstm_model *model, const Arguments *arguments)
{
    return (SpaceSetup){
        .model = model,
        .max_instances = max_instances(arguments),
        .stepping.inputs =
            searching_is_without(arguments, "lazy-inputs") ? INPUTS_ALL : INPUTS_LAZY,
        .stepping.tries_every_order = searching_is_without(arguments, "order-reduction"),
        .never_fixes_layout = searching_is_without(arguments, "state-reduction")};
}

const char *searching_cut_name(Cut cut)
{
    static const char *const names[] = {[CUT_NONE] = "none",
                                        [CUT_INTERRUPT] = "interrupted",
                                        [CUT_TIME] = "timeout",
                                        [CUT_WORK] = "max-work",
                                        [CUT_MEMORY] = "max-memory",
                                        [CUT_STATES] = "max-states",
                                        [CUT_INSTANCES] = "max-instances",
                                        [CUT_SAMPLING] = "sampled",
                                        [CUT_VIOLATION] = "first-violation"};
    return names[cut];
}

void searching_explain_cut(Buffer *out, const Watch *watch, Cut cut)
{
    switch (cut) {
    case CUT_NONE:
        break;
    case CUT_INTERRUPT:
        buffer_append(out, "the search was interrupted");
        break;
    case CUT_TIME:
        buffer_printf(out, "the search reached --timeout %g", watch->timeout);
        break;
    case CUT_WORK:
        buffer_printf(out, "the search passed --max-work %" PRIu64, watch->max_work);
        break;
    case CUT_MEMORY:
        buffer_printf(out, "the search reached --max-memory %" PRIu64 "M",
                      watch->limits.max_bytes >> 20);
        break;
    case CUT_STATES:
        buffer_printf(out, "the search passed --max-states %" PRIu64, watch->limits.max_states);
        break;
    case CUT_INSTANCES:
        buffer_printf(out, "some runs need more than --max-instances %" PRIu32,
                      watch->max_instances);
        break;
    case CUT_SAMPLING:
        buffer_append(out, "Int inputs were only sampled; give them a range or `values`");
        break;
    case CUT_VIOLATION:
        buffer_append(out, "the search stopped at the first violation; --all goes on");
        break;
    }
}

void searching_add_assumptions(Buffer *out, const char *before, const dstm_model *model)
{
    bool is_first = true;
    for (uint32_t i = 0; i < model->group_count; i++) {
        if (!domain_is_narrowed(model, &model->groups[i]))
            continue;
        buffer_printf(out, "%s%s%s", is_first ? before : " and ",
                      is_first ? "assuming the `values` of " : "", model->groups[i].name);
        is_first = false;
    }
}

void searching_json_assumptions(JsonWriter *json, const dstm_model *model)
{
    json_begin_list(json, "assumptions");
    for (uint32_t i = 0; i < model->group_count; i++)
        if (domain_is_narrowed(model, &model->groups[i]))
            json_add_text(json, NULL, model->groups[i].name);
    json_end(json);
}
