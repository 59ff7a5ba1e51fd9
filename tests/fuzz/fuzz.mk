# `make fuzz`. The readers are compiled once more, by clang with its sanitizers, into $(BUILD)/fuzz;
# whatever else they call comes from the ordinary library.

FUZZ_SECONDS ?= 600
TARGETS := $(patsubst tests/fuzz/%_fuzz.c,%,$(wildcard tests/fuzz/*_fuzz.c))
FUZZ_FLAGS := -O1 -gline-tables-only -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all
FUZZ_SOURCES := tests/fuzz/fuzz.c $(filter $(addsuffix /%,generator/read generator/model \
    generator/lower generator/emit/c generator/emit/promela runtime/support runtime/formats),$(SOURCES)) \
    runtime/conformance/drive_protocol.c runtime/commands/interactive.c runtime/commands/steered_run.c
FUZZ_MODELS := $(BUILD)/fuzz/comm.o $(BUILD)/fuzz/crossing.o

.PHONY: fuzz fuzz-programs

fuzz:
	@.ci/need-packages $(PACKAGES) clang libclang-rt-dev
	@$(MAKE) $(PARALLEL) $(FUZZ_MODELS)
	@$(MAKE) $(PARALLEL) fuzz-programs BUILD=$(BUILD)/fuzz CC=clang CFLAGS="$(FUZZ_FLAGS)" \
	    UNFUZZED="$(FUZZ_MODELS) $(BUILD)/libdstm.a"
	@echo $(TARGETS) | xargs -n 1 -P $(JOBS) sh tests/fuzz/run.sh $(BUILD)/fuzz $(FUZZ_SECONDS)

$(BUILD)/fuzz/comm.o: models/comm/comm.yaml
$(BUILD)/fuzz/crossing.o: tests/formats/crossing.yaml
$(FUZZ_MODELS): $(BUILD)/fuzz/%.o: $(BUILD)/dstm
	@$(BUILD)/dstm generate $(filter %.yaml,$^) -o $(@D)/$* > /dev/null
	$(call say,CC  ,$*.c) $(COMPILE) -c -o $@ $(@D)/$*/$*.c

fuzz-programs: $(TARGETS:%=$(BUILD)/%_fuzz)

$(BUILD)/%_fuzz: $(BUILD)/objects/tests/fuzz/%_fuzz.o $(call objects,$(FUZZ_SOURCES)) $(UNFUZZED)
	$(call say,LINK,$@) $(LINK) -fsanitize=fuzzer -o $@ $^ $(LIBRARIES) $(LDLIBS)

-include $(wildcard $(BUILD)/objects/tests/fuzz/*.d)
