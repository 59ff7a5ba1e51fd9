// .ci/layers, on small trees of its own.
#include "support/harness.h"

static Execution layers_with(const char *path, const char *text)
{
    scratch_write("generator/cli/a.c", "#include \"a.h\"\n#include \"support/b.h\"\n");
    scratch_write("runtime/support/b.h", "#include \"core/c.h\"\n#include <sys/stat.h>\n");
    scratch_write(path, text);
    return EXECUTE(".ci/layers", scratch_path(""));
}

TEST(a_folder_may_use_itself_and_those_before_it)
{
    ASSERT_STATUS(layers_with("generator/model/check/d.c", "#include \"model/e.h\"\n"), 0);
}

TEST(a_later_folder_is_refused)
{
    Execution run = layers_with("runtime/search/d.c", "\n#  include \"model/check/e.h\"\n");
    ASSERT_STATUS(run, 1);
    ASSERT_TEXT(run.out,
                "runtime/search/d.c:2: error: runtime/search may not use model/check/e.h\n");
}

TEST(a_relative_path_is_no_way_round)
{
    ASSERT_STATUS(layers_with("runtime/search/d.c", "#include \"../history/e.h\"\n"), 1);
}

TEST(a_folder_without_a_place_in_the_order_is_refused)
{
    ASSERT_STATUS(layers_with("runtime/misc/d.c", "#include \"core/c.h\"\n"), 1);
}
