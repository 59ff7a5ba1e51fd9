# make        builds build/dstm
# make demo   compiles models/comm, generates and replays its tests, and reports on them
# make test   runs the tests; SUITE=name runs tests/name_test.c alone, WIDE=1 each sweep in full
# make casestudies  also runs the long searches of models/*/README.md; STUDY=name picks one
# make crosscheck  has Spin check every conformance model against `dstm verify`
# make bench  measures speed and memory; ONLY=name picks rows, REPEATS=n sets the runs of each
# make fuzz   feeds each parser random input; FUZZ_SECONDS=n of CPU time each, TARGETS="..." to which
# make lint   runs clang-format and clang-tidy; FILES="..." limits it to those files
# make lint-scripts  runs ESLint and the TypeScript checker on the JavaScript
# make install, uninstall, dist, deb, installcheck  are explained in docs/install.md
#
# CC, CFLAGS, CPPFLAGS, LDFLAGS and BUILD may be set. New source files are found by themselves.

BUILD ?= build
CFLAGS ?= -O2
JOBS ?= $(shell nproc)
REPEATS ?= 5

# Debian's names for what building and testing need.
PACKAGES := gcc libc6-dev libsqlite3-dev libyaml-dev libexpat1-dev sqlite3 libxlsxwriter-dev graphviz
TEST_PACKAGES := spin libopenmpi-dev openmpi-bin libcunit1-dev clang python3-jsonschema python3-yaml chromium poppler-utils unzip groff-base
BENCH_PACKAGES := spin
LIBRARIES := -lxlsxwriter -lsqlite3 -lyaml -lexpat -lm -pthread

WARNINGS := -Wall -Wextra -Wconversion -Wpedantic $(if $(WERROR),-Werror)
PROJECT_FLAGS := -std=c11 -D_GNU_SOURCE -Igenerator -Iruntime -Itests $(WARNINGS)
COMPILE = $(CC) $(PROJECT_FLAGS) $(CPPFLAGS) $(CFLAGS)
LINK = $(CC) $(CFLAGS) $(LDFLAGS)
PARALLEL = --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))

files_below = $(foreach entry,$(wildcard $1/*),$(or $(call files_below,$(entry)),$(entry)))
objects = $(1:%.c=$(BUILD)/objects/%.o)
# Prints a short line in place of the command, unless V=1 or -s.
say = $(if $(V)$(findstring s,$(firstword -$(MAKEFLAGS))),,@echo '  $1 $2';)

MAIN := generator/cli/main.c
# Compiled only into the simulators that ask for MPI.
MPI_SOURCE := runtime/commands/mpi/ranks.c
SOURCES := $(filter-out $(MAIN) $(MPI_SOURCE),$(sort $(filter %.c,$(call files_below,generator) $(call files_below,runtime))))
EMBEDDED := $(sort $(filter-out %~,$(call files_below,templates)) $(filter %.c %.h,$(call files_below,runtime)))
HARNESS := $(sort $(wildcard tests/support/*.c))
BENCH := $(filter-out %_by_hand.c,$(sort $(wildcard tests/bench/*.c)))
SUITE := $(patsubst tests/%_test.c,%,$(sort $(wildcard tests/*_test.c)))
# These start first, so that no core waits for one of them at the end.
SLOW_SUITES := docs conformance_mixed conformance_rules faults mutate verify emit promela reductions
SUITE_PROGRAMS := $(SUITE:%=$(BUILD)/tests/%_test)

.PHONY: all bench casestudies crosscheck demo test test-programs lint lint-scripts clean FORCE
.DELETE_ON_ERROR:
.SECONDARY:

all: $(BUILD)/dstm

$(BUILD)/dstm: $(call objects,$(MAIN)) $(BUILD)/libdstm.a
	$(call say,LINK,$@) $(LINK) -o $@ $^ $(LIBRARIES) $(LDLIBS)

$(BUILD)/libdstm.a: $(call objects,$(SOURCES)) $(BUILD)/embedded.o $(BUILD)/files.stamp
	$(call say,AR  ,$@) rm -f $@ && $(AR) qcs $@ $(filter %.o,$^)

$(BUILD)/objects/%.o: %.c $(BUILD)/flags.stamp
	@mkdir -p $(@D)
	$(call say,CC  ,$<) $(COMPILE) -MMD -MP -c -o $@ $<

# A switch in the generator names every kind, so that a new one cannot be forgotten anywhere.
$(BUILD)/objects/generator/%.o: private PROJECT_FLAGS += -Werror=switch -Werror=switch-enum

# The optimizer would cost the suites more time than it saves them.
$(call objects,$(HARNESS) $(wildcard tests/*_test.c)): private COMPILE += -O0

$(BUILD)/runtime.a: $(call objects,$(filter runtime/%,$(SOURCES))) $(BUILD)/files.stamp
	$(call say,AR  ,$@) rm -f $@ && $(AR) qcs $@ $(filter %.o,$^)

$(BUILD)/embedded.c: export SETTINGS = $(CC)|$(CPPFLAGS)|$(CFLAGS)
$(BUILD)/embedded.c: generator/emit/embed.sh $(BUILD)/runtime.a $(EMBEDDED)
	$(call say,GEN ,$@) sh $^ > $@

$(BUILD)/embedded.o: $(BUILD)/embedded.c generator/emit/embedded.h $(BUILD)/flags.stamp
	$(call say,CC  ,$<) $(COMPILE) -fno-lto -c -o $@ $<

# A stamp changes when its text does, so that new flags and removed files cause a rebuild.
$(BUILD)/flags.stamp: export STAMP = $(COMPILE) $(LDFLAGS) $(LIBRARIES) $(LDLIBS)
$(BUILD)/files.stamp: export STAMP = $(SOURCES) $(EMBEDDED) $(HARNESS)
$(BUILD)/flags.stamp $(BUILD)/files.stamp: FORCE
	@mkdir -p $(@D)
	@echo "$$STAMP" | cmp -s - $@ || echo "$$STAMP" > $@

$(BUILD)/libharness.a: $(call objects,$(HARNESS)) $(BUILD)/files.stamp
	$(call say,AR  ,$@) rm -f $@ && $(AR) qcs $@ $(filter %.o,$^)

$(BUILD)/tests/%_test: $(BUILD)/objects/tests/%_test.o $(BUILD)/libharness.a $(BUILD)/libdstm.a
	@mkdir -p $(@D)
	$(call say,LINK,$@) $(LINK) -o $@ $^ -lcunit $(LIBRARIES) $(LDLIBS)

$(BUILD)/tests/bench: $(call objects,$(BENCH)) $(BUILD)/runtime.a
	@mkdir -p $(@D)
	$(call say,LINK,$@) $(LINK) -o $@ $^ $(LIBRARIES) $(LDLIBS)

test-programs: all $(if $(WIDE),$(BUILD)/tests/bench) $(SUITE_PROGRAMS)

test:
	@.ci/need-packages $(PACKAGES) $(TEST_PACKAGES)
	@$(MAKE) $(PARALLEL) test-programs
	@sh tests/support/run-suites.sh $(BUILD) $(JOBS) \
	    $(filter $(SUITE),$(SLOW_SUITES)) $(filter-out $(SLOW_SUITES),$(SUITE))

casestudies:
	@$(MAKE) --no-print-directory test SUITE=docs ONLY=examples ONLY_PAGE=models/$(STUDY) FULL=1 WIDE=1

crosscheck:
	@$(MAKE) --no-print-directory test SUITE=promela CROSSCHECK=all WIDE=1

bench:
	@.ci/need-packages $(PACKAGES) $(BENCH_PACKAGES)
	@$(MAKE) $(PARALLEL) all $(BUILD)/tests/bench
	@rm -rf $(BUILD)/bench && mkdir $(BUILD)/bench
	@cd $(BUILD)/bench && XDG_CACHE_HOME="$$PWD/cache" \
	    ../tests/bench "$$PWD/../dstm" "$(CURDIR)" "$(REPEATS)" $(ONLY)

demo:
	@.ci/need-packages $(PACKAGES)
	@$(MAKE) $(PARALLEL) all
	rm -rf $(BUILD)/demo
	$(BUILD)/dstm generate models/comm/comm.yaml -o $(BUILD)/demo
	$(MAKE) $(PARALLEL) -s -C $(BUILD)/demo
	$(BUILD)/demo/comm-sim run --seed 1 --steps 3
	$(BUILD)/demo/comm-sim testgen -o $(BUILD)/demo/tests --minimize
	$(BUILD)/dstm replay models/comm/comm.yaml $(BUILD)/demo/tests models/comm/tests \
	    --db $(BUILD)/demo/history.db
	$(BUILD)/dstm history $(BUILD)/demo/history.db requirements
	$(BUILD)/dstm report $(BUILD)/demo/history.db -o $(BUILD)/demo/report.html
	@echo "The report is $(BUILD)/demo/report.html"

TREE := $(foreach top,generator runtime templates tests models,$(call files_below,$(top)))
FILES := $(filter %.c %.h,$(TREE))
MPI_INCLUDES = $(addprefix -isystem ,$(shell mpicc --showme:incdirs 2> /dev/null))
# The core's headers are checked as part of a generated model; evaluate.c and embedder.c need ones that their tests make.
GOLDEN := $(if $(filter runtime/core/%.h,$(FILES)),$(BUILD)/lint/gate.c $(BUILD)/lint/gate.h)
TIDY_FILES = $(filter-out tests/emit/evaluate.c tests/release/embedder.c $(if $(MPI_INCLUDES),,$(MPI_SOURCE)),$(filter %.c,$(GOLDEN) $(FILES)))

$(BUILD)/lint/%: tests/emit/%.golden
	@mkdir -p $(@D) && cp $< $@

lint: $(GOLDEN)
	clang-format --dry-run --Werror $(FILES)
	@echo $(TIDY_FILES) | xargs -r -n 4 -P $(JOBS) sh -c \
	    'clang-tidy --quiet --config-file=.clang-tidy "$$@" -- $(PROJECT_FLAGS) $(MPI_INCLUDES) -fno-caret-diagnostics $(CPPFLAGS)' clang-tidy

# A Node.js that is not Debian's does not look for Debian's modules by itself.
lint-scripts: export NODE_PATH := /usr/share/nodejs
lint-scripts:
	@.ci/need-packages eslint node-typescript
	eslint --format unix $(filter %.js,$(TREE))
	tsc --project .tsconfig.json

include generator/cli/package/package.mk
include tests/fuzz/fuzz.mk

clean:
	rm -rf $(BUILD)

-include $(patsubst %.o,%.d,$(call objects,$(MAIN) $(SOURCES) $(HARNESS) $(BENCH) $(wildcard tests/*_test.c)))
