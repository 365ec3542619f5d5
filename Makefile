# `make help` lists the targets.

BUILD    ?= build
PREFIX   ?= /usr/local
CFLAGS   ?= -O3 -g -flto=auto
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Werror
STANDARD := -std=gnu11 -D_GNU_SOURCE
SDK      := sim/fx3/sdk/include
BSP      := sim/crosslinku/bsp
FSTAPI   ?= /usr/share/verilator/include/gtkwave
INCLUDES := -Isim -I$(SDK) -I$(BSP) -isystem $(FSTAPI)
LIBS     := -lcjson -lpng -lxxhash -lpcap -lexpat -lzip -lz -ldl -lm
EXPORTS  := sim/cli/exports.map
CORES    := $(shell nproc)
SUBMAKE  := --no-print-directory -j$(CORES)
ifeq ($(origin CC),default)
CC := gcc
endif

objects_of    = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
MODEL_SOURCES := $(sort $(shell find sim -name '*.c' -not -path 'sim/cli/*' -not -path 'sim/attach/libusb/*'))
CLI_SOURCES   := $(wildcard sim/cli/*.c)
MODEL_OBJECTS := $(call objects_of,$(MODEL_SOURCES)) $(patsubst %,$(BUILD)/obj/fstapi/%.o,fstapi fastlz lz4)
CAMSIM        := $(BUILD)/camsim

# Other people's programs load the drop-in, so it takes no sanitizer from CFLAGS.
LIBUSB         := $(BUILD)/libusb/libusb-1.0.so.0
LIBUSB_SOURCES := $(wildcard sim/attach/libusb/*.c)

# The window is a program of its own, so that camsim itself never needs SDL.
VIEWER         := $(BUILD)/camsim-view
VIEWER_SOURCES := $(wildcard viewer/*.c) $(addprefix sim/,core/files.c core/text.c core/util.c report/damage.c \
                  report/samples.c sensor/pixel.c sensor/png_file.c view/protocol.c)
HAS_SDL        := $(wildcard /usr/include/SDL2/SDL_ttf.h /usr/local/include/SDL2/SDL_ttf.h)

.PHONY: all help run view viewer deps install uninstall deb clean
all: $(CAMSIM) $(if $(HAS_SDL),$(VIEWER))

help:
	@echo 'make              build $(CAMSIM), and the viewer if SDL2 is installed'
	@echo 'make run          stream 720p30, then lose a frame to a host stall'
	@echo 'make view         watch a camera in a window; SCENARIO=FILE chooses another'
	@echo 'make viewer       build the viewer'
	@echo 'make install      install under PREFIX ($(PREFIX)), within DESTDIR; make uninstall undoes it'
	@echo 'make deb          build a Debian package in $(BUILD)'
	@echo 'make test         run the test suites and every scenario'
	@echo 'make sanitize     the same under AddressSanitizer and UBSan'
	@echo 'make coverage     the same, and count the lines of sim/ that ran'
	@echo "make test-install try the package and the manual's commands as an ordinary user"
	@echo 'make test-slurm   run a sweep on a Slurm cluster of its own'
	@echo "make test-kernel  stream to Linux's uvcvideo in a QEMU guest"
	@echo 'make fuzz         fuzz each parser; RUNS=N and SEED=N go further'
	@echo 'make accuracy     compare simulated with published figures'
	@echo 'make lint         check format, clang-tidy, scripts, RTL, and each firmware for its own CPU'
	@echo 'make format       reformat the C files'
	@echo 'make bench        measure speed and memory against baselines'
	@echo 'make deps         install the Debian packages that all of these need'
	@echo 'Targets other than make and make install install what they lack; NO_INSTALL=1 only names it.'

$(CAMSIM): $(MODEL_OBJECTS) $(call objects_of,$(CLI_SOURCES)) $(EXPORTS) | $(LIBUSB)
	$(CC) $(CFLAGS) $(LDFLAGS) -pie -Wl,--dynamic-list=$(EXPORTS) -o $@ $(filter %.o,$^) $(LIBS)

$(LIBUSB): $(LIBUSB_SOURCES) $(wildcard sim/attach/libusb/*.h) sim/attach/usbip.h sim/attach/libusb/exports.map | $(BUILD)/.can-build
	@mkdir -p $(@D)
	$(CC) $(STANDARD) $(WARNINGS) $(LIBUSB_FLAGS) -Isim -O2 -g -fPIC -shared -pthread -Wl,-z,defs,-z,nodelete,-soname,$(@F) \
	    -Wl,--version-script=$(filter %.map,$^) -o $@ $(LIBUSB_SOURCES)

$(VIEWER): $(call objects_of,$(VIEWER_SOURCES))
	$(CC) $(CFLAGS) $(LDFLAGS) -pie -o $@ $^ -lSDL2_ttf -lSDL2 -lpng -lm

$(BUILD)/obj/%.o: %.c Makefile | $(BUILD)/.can-build
	@mkdir -p $(@D)
	$(CC) $(STANDARD) $(WARNINGS) $(INCLUDES) $(CPPFLAGS) $(CFLAGS) -fPIE -MMD -MP -c -o $@ $<

# Verilator brings this library as source.
$(BUILD)/obj/fstapi/%.o: | $(BUILD)/.can-build
	@mkdir -p $(@D)
	$(CC) -O2 -w -DFST_CONFIG_INCLUDE='"fst_config.h"' -fPIE -c -o $@ $(FSTAPI)/$*.c

$(BUILD)/.can-build: .ci/deps
	@NO_INSTALL=1 .ci/deps build
	@mkdir -p $(@D) && touch $@

deps:
	@.ci/deps $(or $(GROUPS),build viewer test lint accuracy slurm kernel fuzz deb manual bench)

run:
	@$(MAKE) $(SUBMAKE) deps GROUPS=build
	@$(MAKE) $(SUBMAKE) --silent $(CAMSIM)
	$(CAMSIM) run scenarios/fx3/720p30.json scenarios/fx3/host-stall.json

viewer:
	@$(MAKE) $(SUBMAKE) deps GROUPS='build viewer'
	@$(MAKE) $(SUBMAKE) --silent $(CAMSIM) $(VIEWER)

view: viewer
	$(CAMSIM) view $(or $(SCENARIO),scenarios/fx3/busy-host.json)

# The programs find their data from where they lie, so the installed tree can be moved.
ROOT_OF_INSTALL = "$(DESTDIR)$(PREFIX)"
SHIPPED_DATA   := firmware-under-test rtl-models scenarios $(SDK) $(BSP) docs README.md LICENSE

install: all
	$(MAKE) --no-print-directory --silent uninstall
	install -D -t $(ROOT_OF_INSTALL)/lib/camsim $(CAMSIM) $(if $(HAS_SDL),$(VIEWER))
	install -D -m 644 -t $(ROOT_OF_INSTALL)/lib/camsim/libusb $(LIBUSB)
	find $(SHIPPED_DATA) -type f -exec install -D -m 644 {} $(ROOT_OF_INSTALL)/share/camsim/{} \;
	install -D -m 644 docs/camsim.1 $(ROOT_OF_INSTALL)/share/man/man1/camsim.1
	install -D -m 644 sim/cli/completion.bash $(ROOT_OF_INSTALL)/share/bash-completion/completions/camsim
	install -d $(ROOT_OF_INSTALL)/bin
	ln -s ../lib/camsim/camsim $(ROOT_OF_INSTALL)/bin/camsim

uninstall:
	rm -rf $(addprefix $(ROOT_OF_INSTALL)/,lib/camsim share/camsim)
	rm -f $(addprefix $(ROOT_OF_INSTALL)/,bin/camsim share/man/man1/camsim.1 share/bash-completion/completions/camsim)

deb:
	@$(MAKE) $(SUBMAKE) deps GROUPS='build viewer deb'
	@$(MAKE) $(SUBMAKE) --silent all
	@debian/package $(BUILD)

clean:
	rm -rf $(BUILD)

include tests/targets.mk

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
