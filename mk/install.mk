PREFIX ?= /usr/local
VERSION := $(shell sed -n 's/.*GRAINBENCH_VERSION "\(.*\)"/\1/p' bench/base/version.h)
PUBLIC_HEADERS := $(wildcard bench/include/*.h)

# The binary finds lib/grainbench from its own place, so the folders under PREFIX are fixed.
installed = $(call quoted,$(DESTDIR)$(PREFIX)/$(1))
INSTALLED_FOLDERS := lib/grainbench share/doc/grainbench
MAN_PAGE := share/man/man1/grainbench.1
COMPLETION := share/bash-completion/completions/grainbench
PKG_CONFIG_FILE := share/pkgconfig/grainbench.pc

# After `sudo make install` the old page belongs to root, so it is removed rather than rewritten.
$(BUILD)/grainbench.1: $(BUILD)/grainbench scripts/manual.sh
	@rm -f $@
	scripts/manual.sh $< >$@

.PHONY: install uninstall dist test-install
install: all $(BUILD)/grainbench.1
	rm -rf $(foreach folder,$(INSTALLED_FOLDERS),$(call installed,$(folder)))
	install -D -m 755 $(BUILD)/grainbench $(call installed,bin/grainbench)
	install -D -m 644 -t $(call installed,include) $(PUBLIC_HEADERS)
	install -D -m 644 $(BUILD)/grainbench.1 $(call installed,$(MAN_PAGE))
	install -D -m 644 scripts/completion.bash $(call installed,$(COMPLETION))
	install -D -m 644 -t $(call installed,share/doc/grainbench) LICENSE $(wildcard README.md)
	cp -R docs $(call installed,share/doc/grainbench)
	install -d $(call installed,lib/grainbench)
	cp -R $(SHARE)/. $(call installed,lib/grainbench)
	chmod -R a+rX $(foreach folder,$(INSTALLED_FOLDERS),$(call installed,$(folder)))
	printf '%s\n' $(call quoted,prefix=$(subst $() ,\ ,$(PREFIX))) '' 'Name: grainbench' \
		'Description: Headers for grainbench plug-ins and for recording histories' \
		'Version: $(VERSION)' 'Cflags: -I$${prefix}/include' \
		| install -D -m 644 /dev/stdin $(call installed,$(PKG_CONFIG_FILE))

uninstall:
	rm -f $(foreach path,bin/grainbench $(PUBLIC_HEADERS:bench/%=%) $(MAN_PAGE) $(COMPLETION) \
		$(PKG_CONFIG_FILE),$(call installed,$(path)))
	rm -rf $(foreach folder,$(INSTALLED_FOLDERS),$(call installed,$(folder)))

dist:
	@test -e .git || { echo "make dist packs the last commit, so it needs a git clone" >&2; exit 1; }
	@git diff --quiet HEAD || echo "Changes that are not committed are left out." >&2
	@mkdir -p $(BUILD)
	git archive --prefix=grainbench-$(VERSION)/ -o $(BUILD)/grainbench-$(VERSION).tar.gz HEAD

test-install:
	@scripts/setup.sh build run install
	@tests/run.sh $(BUILD) tests/project/installed.sh
