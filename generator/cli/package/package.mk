# The Makefile's targets for installing and releasing; docs/install.md explains them.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
MANDIR ?= $(PREFIX)/share/man
DOCDIR ?= $(PREFIX)/share/doc/dstm
COMPLETIONDIR ?= $(PREFIX)/share/bash-completion/completions

VERSION := $(shell sed -n 's/.*define DSTM_VERSION "\(.*\)"/\1/p' runtime/support/status.h)
DOCUMENTS = README.md $(filter-out %~,$(call files_below,docs) $(call files_below,models))
TOP_LEVEL := .ci .clang-format .clang-tidy .eslintrc.json .gitignore .tsconfig.json Makefile README.md \
    docs generator models runtime templates tests
# A path of the installation, as one word for the shell.
installed = '$(subst ','\'',$(DESTDIR)$1)'

.PHONY: install uninstall installcheck dist deb

all: $(BUILD)/dstm.1 $(BUILD)/dstm.bash

$(BUILD)/help.txt: generator/cli/package/help.sh $(BUILD)/dstm
	$(call say,GEN ,$@) sh $^ > $@

$(BUILD)/dstm.1: generator/cli/package/manual.awk $(BUILD)/help.txt generator/cli/package/dstm.1.in
	$(call say,GEN ,$@) awk -v version=$(VERSION) -f $^ > $@

$(BUILD)/dstm.bash: generator/cli/package/completion.awk $(BUILD)/help.txt \
    generator/cli/package/completion.bash.in
	$(call say,GEN ,$@) awk -f $^ > $@

install:
	@$(MAKE) $(PARALLEL) all
	install -D -m 755 $(BUILD)/dstm $(call installed,$(BINDIR)/dstm)
	install -D -m 644 $(BUILD)/dstm.1 $(call installed,$(MANDIR)/man1/dstm.1)
	install -D -m 644 $(BUILD)/dstm.bash $(call installed,$(COMPLETIONDIR)/dstm)
	$(call say,COPY,README.md docs models) for file in $(DOCUMENTS); do \
	    install -D -m 644 $$file $(call installed,$(DOCDIR))/$$file || exit; done

# What someone else has put among the documents stays, and so do its folders.
uninstall:
	rm -f $(call installed,$(BINDIR)/dstm) $(call installed,$(MANDIR)/man1/dstm.1) \
	    $(call installed,$(COMPLETIONDIR)/dstm)
	$(call say,RM  ,README.md docs models) for file in $(DOCUMENTS); do \
	    rm -f $(call installed,$(DOCDIR))/$$file || exit; done
	@[ ! -d $(call installed,$(DOCDIR)) ] || find $(call installed,$(DOCDIR)) -type d -empty -delete

# In a clone, only the files that git tracks, all with the time of the last commit.
dist:
	@mkdir -p $(BUILD)
	@if [ -e .git ]; then git ls-files -z; else find $(TOP_LEVEL) ! -type d ! -name '*~' -print0; fi \
	    > $(BUILD)/dist.list
	@LC_ALL=C sort -z $(BUILD)/dist.list | tar -c --null -T - --owner=0 --group=0 --numeric-owner \
	    --mode=u+w,go+rX,go-w $(if $(wildcard .git),--mtime=@$$(git log -1 --format=%ct)) \
	    --transform='s,^,dstm-$(VERSION)/,S' -f $(BUILD)/dstm-$(VERSION).tar
	@gzip -9nf $(BUILD)/dstm-$(VERSION).tar
	@echo "Wrote $(BUILD)/dstm-$(VERSION).tar.gz"

deb:
	@.ci/need-packages $(PACKAGES) dpkg-dev
	@rm -rf $(BUILD)/deb
	@$(MAKE) -s install PREFIX=/usr DESTDIR=$(BUILD)/deb
	@sh generator/cli/package/deb.sh $(BUILD)/deb $(VERSION) $(BUILD)

installcheck: dist
	@.ci/need-packages $(PACKAGES) dpkg-dev git
	@sh tests/install/check.sh $(BUILD)/dstm-$(VERSION).tar.gz
