# make library       liblvdsemu, shared and static
# make install       everything, under $(DESTDIR)$(PREFIX)      make uninstall   take it away again
# make deb           a Debian package, under build/
# make test-install  install into a scratch folder and use all that was installed
# make test-failures make each allocation and each read fail in turn

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
DOCDIR ?= $(DATADIR)/doc/lvdsemu
ZSHDIR ?= $(DATADIR)/zsh/site-functions
SVDIR ?= $(DATADIR)/lvdsemu
# Debian's Python, since its packages are the ones that `make deps` installs.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
PYTHONDIR ?= $(shell $(PYTHON) -B .make/package/python_dir.py "$(PREFIX)" 2>/dev/null || \
    echo "$(PREFIX)/lib/python3/dist-packages")
OBJCOPY ?= objcopy

SONAME := liblvdsemu.so.$(firstword $(subst ., ,$(VERSION)))
SHARED_LIBRARY := $(BUILD)/liblvdsemu.so.$(VERSION)
STATIC_LIBRARY := $(BUILD)/liblvdsemu.a
MANUALS := $(BUILD)/lvdsemu.1 $(BUILD)/lvdsemu.bash $(BUILD)/lvdsemu.zsh
DOCUMENTS := $(wildcard *.md) $(sort $(shell find docs -type f))
EXAMPLES := $(patsubst emu/%,%,$(sort $(shell find emu/examples -type f \
    -not -path '*/build/*' -not -path '*/__pycache__/*')))
PYTHON_FILES := $(notdir $(wildcard emu/python/lvdsemu/*.py)) py.typed
SOURCE_DATE_EPOCH ?= $(shell git log -1 --format=%ct 2>/dev/null || date +%s)

.PHONY: library installables install uninstall deb test-install test-failures
library: $(SHARED_LIBRARY) $(STATIC_LIBRARY)
installables: $(PROGRAM) library $(MANUALS)
# So that `sudo make install` has nothing left to build.
all: installables

# One object of just what the API needs, with every other symbol made local, so that even the static
# library cannot clash with its user's names.
$(BUILD)/obj/liblvdsemu.o: $(call objects,$(filter emu/library/%,$(LIBRARY_SOURCES))) $(INTERNALS)
	$(Q)$(CC) -r -nostdlib -o $@.all $^
	$(Q)$(OBJCOPY) --wildcard --keep-global-symbol='lvdsemu_*' $@.all $@ && rm $@.all

$(STATIC_LIBRARY): $(BUILD)/obj/liblvdsemu.o
	$(Q)rm -f $@ && $(AR) rcsD $@ $<

$(SHARED_LIBRARY): $(BUILD)/obj/liblvdsemu.o .make/package/liblvdsemu.map
	@echo "  LINK  $@"
	$(Q)$(LINK) -shared -Wl,-soname,$(SONAME) -Wl,--version-script=$(word 2,$^) \
	    $(if $(SANITIZE),,-z defs) $< $(LIBRARY_LIBS)
	$(Q)ln -sf $(@F) $(@D)/$(SONAME) && ln -sf $(SONAME) $(@D)/liblvdsemu.so

$(BUILD)/manual: $(call objects,bench/program/manual_main.c) $(INTERNALS)
	$(Q)$(LINK) $^ $(PROGRAM_LIBS)

$(BUILD)/lvdsemu.1: $(BUILD)/manual
	$(Q)$< page $$(date -u -d @$(SOURCE_DATE_EPOCH) +%F) >$@.new && mv $@.new $@

$(BUILD)/lvdsemu.bash $(BUILD)/lvdsemu.zsh: $(BUILD)/lvdsemu.%: $(BUILD)/manual
	$(Q)$< $* >$@.new && mv $@.new $@

# Calls $(1) with the mode, the source, the folder and the name of each file that is installed.
define each_installed
$(call $(1),755,$(PROGRAM),$(BINDIR),lvdsemu)
$(call $(1),644,$(SHARED_LIBRARY),$(LIBDIR),$(notdir $(SHARED_LIBRARY)))
$(call $(1),644,$(STATIC_LIBRARY),$(LIBDIR),liblvdsemu.a)
$(call $(1),644,.make/package/lvdsemu.pc.in,$(LIBDIR),pkgconfig/lvdsemu.pc)
$(call $(1),644,emu/lvdsemu.h,$(INCLUDEDIR),lvdsemu.h)
$(call $(1),644,emu/systemverilog/lvdsemu_panel.sv,$(SVDIR),lvdsemu_panel.sv)
$(call $(1),644,$(BUILD)/lvdsemu.1,$(DATADIR),man/man1/lvdsemu.1)
$(call $(1),644,$(BUILD)/lvdsemu.bash,$(DATADIR),bash-completion/completions/lvdsemu)
$(call $(1),644,$(BUILD)/lvdsemu.zsh,$(ZSHDIR),_lvdsemu)
$(call $(1),644,.make/package/lvdsemu.desktop,$(DATADIR),applications/lvdsemu.desktop)
$(call $(1),644,.make/package/lvdsemu.svg,$(DATADIR),icons/hicolor/scalable/apps/lvdsemu.svg)
endef
install_file = $(Q)install -D -m $(1) $(2) "$(DESTDIR)$(3)/$(4)"
remove_file = $(Q)rm -f "$(DESTDIR)$(3)/$(4)"
PYTHON_PACKAGE = $(DESTDIR)$(PYTHONDIR)/lvdsemu
REFRESH_LINKER = if [ -z "$(DESTDIR)" ] && [ "$$(id -u)" = 0 ]; then ldconfig || true; fi

install: installables
	$(call each_installed,install_file)
	$(Q)ln -sf $(notdir $(SHARED_LIBRARY)) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	$(Q)ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/liblvdsemu.so"
	$(Q)install -D -m 644 -t "$(PYTHON_PACKAGE)" $(PYTHON_FILES:%=emu/python/lvdsemu/%)
	$(Q)ln -sfr "$(DESTDIR)$(LIBDIR)/$(SONAME)" "$(PYTHON_PACKAGE)/$(SONAME)"
	$(Q)sed -i -e 's|@PREFIX@|$(PREFIX)|; s|@LIBDIR@|$(LIBDIR)|; s|@INCLUDEDIR@|$(INCLUDEDIR)|' \
	    -e 's|@SVDIR@|$(SVDIR)|; s|@PYTHONDIR@|$(PYTHONDIR)|' \
	    -e 's|=$(PREFIX)/|=$${prefix}/|; s|@VERSION@|$(VERSION)|; s|@LIBS@|$(LIBRARY_LIBS)|' \
	    "$(DESTDIR)$(LIBDIR)/pkgconfig/lvdsemu.pc"
	$(Q)for file in $(DOCUMENTS) $(EXAMPLES:%=emu/%); do \
	    install -D -m 644 $$file "$(DESTDIR)$(DOCDIR)/$${file#emu/}" || exit; done
	$(Q)$(REFRESH_LINKER)
	@echo "Installed under $(DESTDIR)$(PREFIX)"

uninstall:
	$(call each_installed,remove_file)
	$(Q)rm -f "$(DESTDIR)$(LIBDIR)/$(SONAME)" "$(DESTDIR)$(LIBDIR)/liblvdsemu.so"
	$(Q)for file in $(DOCUMENTS) $(EXAMPLES); do rm -f "$(DESTDIR)$(DOCDIR)/$$file"; done
	$(Q)package="$(PYTHON_PACKAGE)" && \
	    for file in $(PYTHON_FILES) $(SONAME) __pycache__; do rm -rf "$$package/$$file"; done
	$(Q)for folder in "$(DESTDIR)$(DOCDIR)" "$(DESTDIR)$(SVDIR)" "$(PYTHON_PACKAGE)"; do \
	    [ ! -d "$$folder" ] || find "$$folder" -type d -empty -delete || exit; done
	$(Q)$(REFRESH_LINKER)

deb: installables
	$(Q)rm -rf $(BUILD)/deb
	$(Q)$(MAKE) install DESTDIR=$(abspath $(BUILD))/deb/debian/lvdsemu PREFIX=/usr \
	    LIBDIR=/usr/lib/$$(dpkg-architecture -qDEB_HOST_MULTIARCH) \
	    ZSHDIR=/usr/share/zsh/vendor-completions PYTHONDIR=/usr/lib/python3/dist-packages >/dev/null
	$(Q)SOURCE_DATE_EPOCH=$(SOURCE_DATE_EPOCH) sh .make/package/deb.sh $(BUILD)/deb $(VERSION)

test-install: installables
	$(Q)MAKE='$(MAKE)' BUILD=$(abspath $(BUILD)) VERSION=$(VERSION) PYTHON=$(PYTHON) \
	    bash tests/install/run.sh

$(BUILD)/failures: $(call objects,$(wildcard tests/failures/*.c)) $(INTERNALS)
	$(Q)$(LINK) $^ $(PROGRAM_LIBS)

test-failures: $(PROGRAM) $(BUILD)/failures
	$(Q)BUILD=$(abspath $(BUILD)) SANITIZE=$(SANITIZE) sh tests/failures/run.sh
