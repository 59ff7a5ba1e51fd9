// A suite of its own, since each model and semantics costs a compile.
#include "support/searches.h"

TEST(searches_give_the_expected_figures)
{
    check_conformance("additions", EVERY_VARIANT);
}
