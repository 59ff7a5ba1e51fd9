// Searches leap over waits. A day is 8,640,000 steps, and the limit on work allows far fewer.
#include "support/searches.h"

#define LINK "tests/search/waits/link.yaml"
#define LINK_SPEC "tests/search/waits/link.spec.yaml"
#define LEASE "tests/search/waits/lease.yaml"
#define LEASE_SPEC "tests/search/waits/lease.spec.yaml"
#define SESSION "tests/search/waits/session.yaml"

enum { DAY = 24 * 60 * 60 * 100, HOUR = DAY / 24 };

static const char *simulator(void)
{
    return scratch_path("sim");
}

#define BUILD(...) ASSERT_STATUS(DSTM("build", __VA_ARGS__, "-o", simulator()), 0)

static const YamlNode *replayed(Execution search, int status)
{
    ASSERT_STATUS(search, status);
    ASSERT_STATUS(EXECUTE(simulator(), "replay", scratch_path("tests")), 0);
    return json_parse(search.out);
}

#define TESTGEN(...)                                                                  \
    replayed(EXECUTE(simulator(), "testgen", "--json", "--max-work", "4000000", "-o", \
                     scratch_path("tests"), __VA_ARGS__),                             \
             0)

static void assert_shortest(const YamlNode *report, const char *goal, int steps)
{
    ASSERT_TEXT(FORMAT("%s %s", goal, goal_outcome(goal_named(report, goal))),
                FORMAT("%s %d", goal, steps));
}

static void assert_unreachable(const YamlNode *report, const char *goal)
{
    ASSERT_TEXT(goal_outcome(goal_named(report, goal)), "unreachable");
}

// `turn` is 1 if a firing takes a step in which no time passes.
static void check_link(const char *semantics, int turn)
{
    BUILD(LINK, "--spec", LINK_SPEC, "--semantics", semantics);
    static const char *const options[] = {NULL, "--without=guidance"};
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        const YamlNode *report = TESTGEN("--spec", LINK_SPEC, "--cover=transitions", options[i]);
        int round = 1 + DAY + turn;
        assert_shortest(report, "Link.Timeout", round);
        assert_shortest(report, "Link.Retry", round + 1);
        assert_shortest(report, "Link.GiveUp", 3 * round + 1);
        assert_unreachable(report, "Link.Late");
        assert_shortest(report, "twice", 2 * round);
        assert_shortest(report, "beat-first", round + 1);
        assert_shortest(report, "lit", round + turn);
        assert_unreachable(report, "at-once");
    }
    const YamlNode *few = TESTGEN("--minimize");
    CU_ASSERT(json_number(few, "steps") < 4 * DAY); // five days unminimized
}

TEST(timeouts_are_settled_under_token)
{
    check_link("token", 0);
}

WIDE_TEST(timeouts_are_settled_under_maximal)
{
    check_link("maximal", 0);
}

TEST(timeouts_are_settled_under_interleaving)
{
    check_link("interleaving", 1);
}

TEST(a_timer_is_met_at_each_value_that_matters)
{
    BUILD(LEASE, "--spec", LEASE_SPEC);
    static const char *const options[] = {NULL, "--without=guidance"};
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        const YamlNode *report = TESTGEN("--spec", LEASE_SPEC, "--cover=transitions", options[i]);
        assert_shortest(report, "Desk.Halfway", 1 + DAY / 2);
        assert_shortest(report, "Desk.LastMoment", DAY);
        assert_shortest(report, "Desk.Expire", 1 + DAY);
        assert_unreachable(report, "Desk.Never");
        assert_shortest(report, "asked-late", 1 + DAY - 10);
        assert_unreachable(report, "too-late");
    }
}

// The exact search cannot leap here, so the proofs are those of the control graph.
TEST(heartbeats_keep_a_long_wait_alive)
{
    BUILD(SESSION);
    const YamlNode *report = TESTGEN(NULL);
    assert_shortest(report, "Peer.Silent", HOUR);
    assert_shortest(report, "Main.Lost", HOUR + 1);
    assert_shortest(report, "Main.End", DAY);
    assert_shortest(report, "Main.Spared", DAY + 1);
}

TEST(leaps_change_no_result)
{
    BUILD(LEASE, "--spec", LEASE_SPEC, "-D", "Day=40", "--semantics", "interleaving");
    const YamlNode *leaping =
        TESTGEN("--spec", LEASE_SPEC, "--cover=transitions", "--without=guidance");
    const YamlNode *plain = TESTGEN("--spec", LEASE_SPEC, "--cover=transitions",
                                    "--without=guidance", "--without=state-reduction");
    ASSERT_TEXT(json_words(leaping, "goals"), json_words(plain, "goals"));
}

// Two rounds of waiting break the invariant. The states are `idle` and, lit or not, `dead`,
// `lost` after each of three rounds, and `up` at each age from 1 in each round.
TEST(verify_counts_each_state_and_writes_a_wait_as_one_step)
{
    BUILD(LINK, "-D", "Day=1000");
    const YamlNode *report = replayed(EXECUTE(simulator(), "verify", "--all", "--json", "--threads",
                                              "2", "-o", scratch_path("tests")),
                                      1);
    ASSERT_NUMBER(json_number(report, "states"), 1 + 2 + 2 * 3 + 2 * 3 * 1000);
    ASSERT_NUMBER(json_number(report, "violations.0.steps"), 2 * 1001);
    ASSERT_TEXT(SHELL("grep -c 'repeat: 99[89]$' tests/invariant-patient.yaml").out, "2\n");
    ASSERT_STATUS(SHELL("test $(./sim verify | wc -l) -lt 40"), 0);
}
