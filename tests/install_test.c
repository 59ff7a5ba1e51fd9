// What an installation holds besides the program, and what a newcomer meets first.
// `make installcheck` tries whole installations.
#include "support/harness.h"

#include <string.h>

#define MAKE "make -s -C \"$TOP\" BUILD=\"$DSTM_TEST_BUILD\" MAKE=true "

TEST(a_new_model_is_clean_and_its_hints_work)
{
    ASSERT_STATUS(SHELL("dstm new station"), 0);
    Execution check = SHELL("dstm check station.yaml");
    ASSERT_STATUS(check, 0);
    ASSERT_TEXT(check.err, "");
    Execution hints = SHELL("sed -n 's/MODEL/station.yaml/; s/^#   //p' station.yaml |"
                            " sed 's/  .*//' | sh -e");
    ASSERT_STATUS(hints, 0);
    ASSERT_CONTAINS(hints.out, "10 covered, 0 unreachable, 0 unknown");
    ASSERT_CONTAINS(hints.out, " passed, 0 failed");
    CU_ASSERT(file_exists(scratch_path("report.html")));
}

TEST(a_new_model_takes_any_name)
{
    ASSERT_STATUS(SHELL("mkdir a && dstm new 'a/x: #1' && dstm new b.YML && dstm check b.YML &&"
                        " dstm check 'a/x: #1.yaml'"),
                  0);
    Diagnostics diagnostics = {0};
    const YamlNode *model = yaml_read(&harness_arena, scratch_path("a/x: #1.yaml"), &diagnostics);
    ASSERT_TEXT(json_text(model, "name"), "x: #1");
    static const char *const bad[] = {"''", "a/", "..", ".yaml", "absent/m"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        ASSERT_STATUS(SHELL("dstm new %s", bad[i]), 2);
}

TEST(the_manual_page_has_every_command_and_option)
{
    Execution page = SHELL("groff -man -ww -Tascii -P-cbou -rLL=500n \"$DSTM_TEST_BUILD/dstm.1\"");
    ASSERT_STATUS(page, 0);
    ASSERT_TEXT(page.err, "");
    ASSERT_CONTAINS(page.out, SHELL("dstm --version | tr -d '\\n'").out);
    ASSERT_CONTAINS(page.out, "-D, --define NAME=VALUE\n");
    ASSERT_CONTAINS(page.out, "give up on a test when its search needs more memory (default 2G)\n");
    ASSERT_LACKS(page.out, "--collect");
    Execution words = SHELL("for c in $(dstm --help | sed -n 's/^  \\([a-z]*\\) .*/\\1/p'); do"
                            " dstm $c --help | grep -oE 'dstm [a-z]+ .*OPTION|  --[a-z-]+';"
                            " done | sed 's/^ *//'");
    for (char *word = strtok(FORMAT("%s", words.out), "\n"); word; word = strtok(NULL, "\n"))
        ASSERT_CONTAINS(page.out, word);
}

TEST(bash_completes_commands_options_and_values)
{
    static const char *const cases[][2] = {
        {"ver", "verify"},
        {"help te", "testgen"},
        {"run m.yaml --se", "--seed --semantics"},
        {"run --semantics m", "maximal"},
        {"run --semantics = ''", "token maximal interleaving"},
        {"run --steps ''", ""},
        {"run --steps 3 ''", "default"},
        {"run -D N = ''", ""},
        {"replay m.yaml --junit ''", "default"},
        {"testgen m.yaml -o ''", "dirnames"},
        {"export m.yaml --to sv", "svg"},
        {"history ''", "default"},
        {"history --step 3 h.db ti", "timeline"},
        {"schema s", "spec"},
        {"drive m.yaml t -- ./x --j", ""},
        {"nonsense --", ""},
    };
    scratch_write("complete", "compopt() { printf %s \"$2\"; }; . \"$DSTM_TEST_BUILD/dstm.bash\"\n"
                              "COMP_WORDS=(dstm \"$@\") COMP_CWORD=$#; _dstm\n"
                              "printf %s \"${COMPREPLY[*]}\"\n");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        harness_context(cases[i][0]);
        Execution complete = SHELL("bash complete %s 2>&1", cases[i][0]);
        ASSERT_TEXT(complete.out, cases[i][1]);
    }
}

// The build under test is installed as it is: MAKE=true keeps it from being made again.
TEST(uninstall_removes_what_install_put_there_and_no_more)
{
    const char *where = "DESTDIR=\"$PWD/it's here\" PREFIX=/opt";
    ASSERT_STATUS(SHELL("umask 77; " MAKE "install %s", where), 0);
    ASSERT_TEXT(SHELL("cd it*/opt && bin/dstm --version").out, DSTM("--version").out);
    ASSERT_TEXT(SHELL("find it*/opt ! -perm -444").out, "");
    ASSERT_STATUS(SHELL("cd it*/opt/share && ls man/man1/dstm.1 bash-completion/completions/dstm"
                        " doc/dstm/docs/tutorial.md && touch doc/dstm/models/mine"),
                  0);
    ASSERT_STATUS(SHELL(MAKE "uninstall %s", where), 0);
    ASSERT_TEXT(SHELL("cd it* && find . ! -type d").out, "./opt/share/doc/dstm/models/mine\n");
}

TEST(no_color_keeps_a_terminal_plain)
{
    scratch_write("bad.yaml", "machnes: {}\n");
    const char *on_terminal = "TERM=xterm script -qc 'dstm check bad.yaml' /dev/null";
    ASSERT_CONTAINS(SHELL("NO_COLOR= %s", on_terminal).out, "\033[");
    Execution plain = SHELL("NO_COLOR=1 %s", on_terminal);
    ASSERT_CONTAINS(plain.out, "error: ");
    ASSERT_LACKS(plain.out, "\033");
}
