// The `main` of every suite, its scratch folders and its assertions.
#include "support/harness.h"

#include "support/output.h"

#include <ftw.h>
#include <glob.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/times.h>
#include <unistd.h>

enum { SHOWN_BYTES = 4000 };

typedef struct {
    const char *name;
    void (*function)(void);
} Registered;

Arena harness_arena;
static ARRAY(Registered) registered;
static const char *scratch_folder;
static const char *context;

void harness_register(const char *name, void (*function)(void))
{
    ARRAY_PUSH(registered, (Registered){name, function});
}

void harness_context(const char *text)
{
    context = text ? arena_text(&harness_arena, text) : NULL;
}

static bool is_switched_on(const char *variable)
{
    const char *value = getenv(variable);
    return value && strcmp(value, "1") == 0;
}

bool harness_full(void)
{
    return is_switched_on("FULL");
}

bool harness_wide(void)
{
    return is_switched_on("WIDE");
}

bool harness_samples(size_t index, size_t count, size_t size)
{
    return harness_wide() || index * size % count < size;
}

const char *scratch_path(const char *name)
{
    if (!scratch_folder) {
        const char *temporary = getenv("TMPDIR");
        scratch_folder = mkdtemp(FORMAT("%s/dstm-test-XXXXXX", temporary ? temporary : "/tmp"));
        if (!scratch_folder) {
            perror("cannot make a scratch folder");
            exit(2);
        }
    }
    return *name ? FORMAT("%s/%s", scratch_folder, name) : scratch_folder;
}

const char *scratch_write_bytes(const char *name, const void *bytes, size_t length)
{
    const char *path = scratch_path(name);
    const char *folder = FORMAT("%.*s", (int)(strrchr(path, '/') - path), path);
    if (!output_make_directory(folder) || !output_write_file(path, bytes, length))
        FAIL("cannot write %s", path);
    return path;
}

const char *scratch_write(const char *name, const char *text)
{
    return scratch_write_bytes(name, text, strlen(text));
}

const char *file_text(const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file) {
        FAIL("cannot read %s", path);
        return "";
    }
    fseek(file, 0, SEEK_END);
    size_t length = (size_t)ftell(file);
    rewind(file);
    char *text = ARENA_ARRAY(&harness_arena, char, length + 1);
    if (fread(text, 1, length, file) != length)
        FAIL("cannot read all of %s", path);
    fclose(file);
    return text;
}

bool file_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

const char *const *files_sampled(const char *pattern, size_t size)
{
    glob_t found = {0};
    if (glob(pattern, 0, NULL, &found) != 0)
        FAIL("no file matches %s", pattern);
    const char **paths = ARENA_ARRAY(&harness_arena, const char *, found.gl_pathc + 1);
    for (size_t i = 0, taken = 0; i < found.gl_pathc; i++)
        if (harness_samples(i, found.gl_pathc, size))
            paths[taken++] = arena_text(&harness_arena, found.gl_pathv[i]);
    globfree(&found);
    return paths;
}

const char *const *files_matching(const char *pattern)
{
    return files_sampled(pattern, SIZE_MAX);
}

bool harness_check(bool holds, const char *message, const char *file, unsigned line)
{
    if (!holds && context)
        message = FORMAT("[%s] %s", context, message);
    CU_assertImplementation(holds, line, message, file, "", CU_FALSE);
    return holds;
}

bool harness_status(Execution execution, int expected, const char *file, unsigned line)
{
    if (execution.status == expected)
        return harness_check(true, "", file, line);
    return harness_check(false,
                         FORMAT("`%s` exited with %d, not %d\n--- output:\n%.*s--- errors:\n%.*s",
                                execution.command, execution.status, expected, SHOWN_BYTES,
                                execution.out, SHOWN_BYTES, execution.err),
                         file, line);
}

bool harness_text(const char *actual, const char *expected, const char *file, unsigned line)
{
    if (actual && strcmp(actual, expected) == 0)
        return harness_check(true, "", file, line);
    return harness_check(false,
                         FORMAT("expected:\n%.*s\n--- but got:\n%.*s", SHOWN_BYTES, expected,
                                SHOWN_BYTES, actual ? actual : "(NULL)"),
                         file, line);
}

bool harness_contains(const char *text, const char *part, bool wanted, const char *file,
                      unsigned line)
{
    if (text && (strstr(text, part) != NULL) == wanted)
        return harness_check(true, "", file, line);
    return harness_check(false,
                         FORMAT("\"%s\" is %s:\n%.*s", part,
                                wanted ? "missing from" : "unwanted in", SHOWN_BYTES,
                                text ? text : "(NULL)"),
                         file, line);
}

bool harness_number(int64_t actual, int64_t expected, const char *what, const char *file,
                    unsigned line)
{
    if (actual == expected)
        return harness_check(true, "", file, line);
    return harness_check(false, FORMAT("%s is %" PRId64 ", not %" PRId64, what, actual, expected),
                         file, line);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *where)
{
    (void)status, (void)kind, (void)where;
    remove(path);
    return 0;
}

static void clean_up(void)
{
    if (scratch_folder && getenv("KEEP"))
        printf("kept %s\n", scratch_folder);
    else if (scratch_folder)
        nftw(scratch_folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    scratch_folder = context = NULL;
    arena_free(&harness_arena);
}

// Of this process and of the programs that it has waited for.
static double processor_seconds(void)
{
    struct tms used;
    times(&used);
    return (double)(used.tms_utime + used.tms_stime + used.tms_cutime + used.tms_cstime) /
           (double)sysconf(_SC_CLK_TCK);
}

static bool run_test(CU_pSuite suite, const Registered *test)
{
    double before = processor_seconds();
    CU_run_test(suite, CU_add_test(suite, test->name, test->function));
    clean_up();
    if (getenv("TIMES"))
        printf("%6.2f s  %s %s\n", processor_seconds() - before, suite->pName, test->name);
    for (CU_pFailureRecord failure = CU_get_failure_list(); failure; failure = failure->pNext)
        printf("%s:%u: FAILED %s: %s\n", failure->strFileName, failure->uiLineNumber, test->name,
               failure->strCondition);
    if (CU_get_number_of_asserts() == 0)
        printf("FAILED %s: it asserts nothing\n", test->name);
    return CU_get_number_of_asserts() > 0 && CU_get_number_of_failures() == 0;
}

int main(int argc, char **argv)
{
    char top[4096];
    if (argc != 1 || !getenv("DSTM_TEST_BUILD") || !getcwd(top, sizeof top)) {
        fputs("Run a suite with: make test SUITE=name [ONLY=part_of_a_test_name]\n", stderr);
        return 2;
    }
    setenv("TOP", top, 1);
    setvbuf(stdout, NULL, _IOLBF, 0);
    char *name = strrchr(argv[0], '/') + 1;
    name[strlen(name) - strlen("_test")] = '\0';
    const char *only = getenv("ONLY");

    CU_initialize_registry();
    CU_pSuite suite = CU_add_suite(name, NULL, NULL);
    unsigned passed = 0;
    unsigned failed = 0;
    for (size_t i = 0; i < registered.count; i++) {
        if (only && !strstr(registered.items[i].name, only))
            continue;
        if (run_test(suite, &registered.items[i]))
            passed++;
        else
            failed++;
    }
    CU_cleanup_registry();
    free(registered.items);
    printf("%s: %u passed, %u failed\n", name, passed, failed);
    return failed > 0;
}
