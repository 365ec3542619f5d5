# Testing, linting and benchmarking. The Makefile includes this.

SUPPORT      := $(wildcard tests/support/*.c)
CLIENTS      := $(patsubst tests/attach/%.c,$(BUILD)/%,$(wildcard tests/attach/clients/*.c))
ARAVIS        = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags aravis-0.8))
TEST_SOURCES := $(sort $(shell find tests -name '*_test.c' -not -path 'tests/kernel/*') $(SUPPORT) tests/viewer/screen.c)
TEST_FLAGS   := -Itests -Wall -Wextra -Wno-missing-field-initializers -DCAMSIM='"$(abspath $(CAMSIM))"' -DBUILD='"$(abspath $(BUILD))"' \
                -DROOT='"$(CURDIR)"'
TESTS        := $(BUILD)/tests
SANITIZE     := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

C_FILES      := $(sort $(shell find sim viewer rtl-models firmware-under-test scenarios tests -name '*.[ch]' -o -name '*.cpp'))
FIRMWARES    := $(patsubst firmware-under-test/%/config.h,%,$(wildcard firmware-under-test/fx3-*/config.h))
ARM_FLAGS    := -mcpu=arm926ej-s -mthumb-interwork -std=gnu11 -Os $(WARNINGS) -I$(SDK)
RTL_FILES    := $(wildcard rtl-models/*.sv rtl-models/adapters/*.sv)
U3V          := firmware-under-test/crosslinku-u3v
RV32_FLAGS   := -march=rv32imc -misa-spec=2.2 -mabi=ilp32 --specs=picolibc.specs -std=gnu11 -Os $(WARNINGS) -I$(BSP)
FLOOR_FLAGS  := -O3 $(if $(filter x86_64,$(shell uname -m)),-march=x86-64-v3)

.PHONY: test coverage test-install fuzz test-slurm test-kernel accuracy sanitize lint check-format format arm rv32 bench picture genicam

test test-slurm test-kernel accuracy: export CAMSIM_CACHE = $(abspath $(BUILD))/cache
test: export LSAN_OPTIONS = suppressions=$(CURDIR)/tests/support/leaks.supp:print_suppressions=0

test:
	@$(MAKE) $(SUBMAKE) deps GROUPS='build viewer test'
	@$(MAKE) $(SUBMAKE) --silent $(CAMSIM) $(VIEWER) $(TESTS)
	$(CAMSIM) run -j $(CORES) scenarios
	$(TESTS) --jobs $(CORES) $(if $(ONLY),--filter '$(ONLY)')

# A run that a signal ends leaves no counts, so the figure errs on the low side.
coverage:
	@find $(BUILD)/coverage -name '*.gcda' -delete 2>/dev/null || true
	@$(MAKE) --no-print-directory test BUILD=$(BUILD)/coverage CFLAGS='-O1 -g --coverage' LIBUSB_FLAGS=--coverage
	@tests/tools/count-lines $(BUILD)/coverage

test-install: deb
	@$(MAKE) $(SUBMAKE) deps GROUPS='test manual'
	tests/install/run $(BUILD)

# libFuzzer needs clang. The other builds answer for warnings.
fuzz:
	@$(MAKE) $(SUBMAKE) deps GROUPS='build fuzz'
	@$(MAKE) $(SUBMAKE) --silent BUILD=$(BUILD)/fuzz CC=clang WARNINGS=-w CFLAGS='$(SANITIZE) -fsanitize=fuzzer-no-link' \
	    $(patsubst tests/fuzz/%.c,fuzz/%,$(wildcard tests/fuzz/*.c))

fuzz/%: $(BUILD)/%_fuzzer
	tests/fuzz/run $< $* $(or $(RUNS),20000) $(or $(SEED),1)

# libFuzzer and the firmware's host both define a coverage hook. No target runs firmware.
.PRECIOUS: $(BUILD)/%_fuzzer $(BUILD)/obj/tests/%.o
$(BUILD)/%_fuzzer: $(BUILD)/obj/tests/fuzz/%.o $(BUILD)/models.a
	$(CC) $(CFLAGS) -fsanitize=fuzzer -Wl,--allow-multiple-definition -o $@ $^ $(LIBS)

$(BUILD)/models.a: $(MODEL_OBJECTS)
	rm -f $@ && $(AR) qcs $@ $^

test-slurm:
	@$(MAKE) $(SUBMAKE) deps GROUPS='build slurm'
	@$(MAKE) $(SUBMAKE) --silent $(CAMSIM)
	tests/slurm/run $(CAMSIM)

test-kernel:
	@$(MAKE) $(SUBMAKE) deps GROUPS='build test kernel'
	@$(MAKE) $(SUBMAKE) --silent $(CAMSIM) $(BUILD)/kernel-tests $(BUILD)/guest/initrd
	$(BUILD)/kernel-tests --jobs 1

accuracy:
	@$(MAKE) $(SUBMAKE) deps GROUPS='build accuracy'
	@$(MAKE) $(SUBMAKE) --silent $(CAMSIM)
	@python3 tests/accuracy/accuracy.py $(CAMSIM) $(if $(RECORD),--record)

sanitize:
	@$(MAKE) --no-print-directory test BUILD=$(BUILD)/sanitize CFLAGS='$(SANITIZE)'

# Programs for the real libraries, as a user would write them. Debian's libraries take no sanitizer.
$(BUILD)/clients/%: tests/attach/clients/%.c $(wildcard tests/attach/clients/*.h)
	@mkdir -p $(@D)
	$(CC) $(STANDARD) -Wall -Wextra -O1 -g $(ARAVIS) -o $@ $< -Wl,--as-needed -luvc -lusb-1.0 $$(pkg-config --libs aravis-0.8)

$(BUILD)/guest/initrd: tests/kernel/build-guest tests/kernel/init
	tests/kernel/build-guest $(@D)

$(BUILD)/kernel-tests: $(call objects_of,$(SUPPORT) tests/kernel/uvcvideo_test.c)
$(TESTS): $(call objects_of,$(TEST_SOURCES)) | $(CLIENTS)
$(TESTS) $(BUILD)/kernel-tests: $(MODEL_OBJECTS) $(EXPORTS)
	$(CC) $(CFLAGS) $(LDFLAGS) -pie -Wl,--dynamic-list=$(EXPORTS) -o $@ $(filter %.o,$^) -lcriterion $(LIBS)

$(BUILD)/obj/tests/%.o: tests/%.c Makefile
	@mkdir -p $(@D)
	$(CC) $(STANDARD) $(TEST_FLAGS) $(INCLUDES) $(CFLAGS) -O1 -fno-lto -fPIE -MMD -MP -c -o $@ $<

lint:
	@$(MAKE) $(SUBMAKE) deps GROUPS='build viewer test lint'
	@$(MAKE) $(SUBMAKE) --silent check-format arm rv32 $(addprefix tidy/,$(filter %.c,$(C_FILES))) \
	    $(addprefix rtl-lint/,$(RTL_FILES) $(wildcard tests/bench/*.sv scenarios/*/rtl/*.sv)) $(addprefix synthesize/,$(RTL_FILES))
	shellcheck .ci/run .ci/deps debian/package sim/cli/completion.bash tests/*/run tests/install/as-user \
	    tests/kernel/build-guest tests/kernel/init tests/tools/count-lines
	/usr/bin/flake8 --max-line-length 125 tests
	/usr/bin/mypy --strict --cache-dir $(BUILD)/mypy tests/accuracy

check-format:
	clang-format --dry-run --Werror $(C_FILES)

format:
	clang-format -i $(C_FILES)

# What sdcc's keywords mean to a compiler that lacks them.
tidy/firmware-under-test/fx2lp-% tidy/tests/fx2lp/firmware/% tidy/tests/bench/checksum.c: TEST_FLAGS += -DCASE=0 \
    -Ifirmware-under-test/fx2lp-ibis5 -D__xdata= -D__code= '-D__at(address)=' \
    '-D__interrupt(number)=' '-D__sfr=extern volatile unsigned char' '-D__sbit=extern volatile _Bool'

tidy/tests/attach/clients/%: TEST_FLAGS += $(ARAVIS)

tidy/%: %
	found=$$(clang-tidy --quiet $< -- $(STANDARD) $(INCLUDES) $(TEST_FLAGS) 2>&1) || { echo "$$found"; exit 1; }

rtl-lint/%: %
	verilator --lint-only -Wall -Irtl-models $<

# For the CrossLinkU-NX's own family. A latch would show once the processes have been turned into cells.
synthesize/%: %
	yosys -q -p 'read_verilog -sv $(sort $< rtl-models/handshake_checks.sv); hierarchy -check -top $(basename $(<F))' \
	    -p 'proc; select -assert-none t:$$*latch* t:$$sr; synth_nexus -top $(basename $(<F)); check -assert'

# Each firmware, for its own CPU. Linking it needs the vendor's libraries.
arm: $(patsubst %.c,$(BUILD)/arm/%.o,$(foreach name,$(FIRMWARES),$(wildcard firmware-under-test/$(name)/*.c)))
	@echo "Compiled for the ARM926: $(FIRMWARES)"

$(BUILD)/arm/%.o: %.c $(wildcard firmware-under-test/*/*.h $(SDK)/*.h)
	@mkdir -p $(@D)
	arm-none-eabi-gcc $(ARM_FLAGS) -c -o $@ $<

rv32: $(BUILD)/rv32/crosslinku-u3v.elf
	@riscv64-unknown-elf-size $< | awk 'NR == 2 { print "Linked for the RV32: crosslinku-u3v, " $$4 " of 196608 bytes" }'

$(BUILD)/rv32/crosslinku-u3v.elf: $(wildcard $(U3V)/*.[ch] $(U3V)/rv32/* $(BSP)/*.h)
	@mkdir -p $(@D)
	riscv64-unknown-elf-gcc $(RV32_FLAGS) -nostartfiles -Wl,--no-warn-rwx-segments -T $(U3V)/rv32/tcm.ld -o $@ \
	    $(filter %.c %.S,$^)

bench:
	@$(MAKE) $(SUBMAKE) deps GROUPS='build viewer bench'
	@$(MAKE) $(SUBMAKE) --silent $(CAMSIM) $(VIEWER) $(addprefix $(BUILD)/bench/,bench copy_floor_720p copy_floor_1080p bare_path bare_blocks \
	    bare_systemc bare_core checksum.ihx)
	@$(BUILD)/bench/bench $(CAMSIM) tests/bench $(BUILD)/bench
	@echo
	@xvfb-run -a -s '-screen 0 1280x900x24 -nolisten tcp' $(CAMSIM) view tests/bench/720p30.json --screenshot /dev/null 2>&1 >/dev/null

$(BUILD)/bench/bench: tests/bench/bench.c
	@mkdir -p $(@D)
	$(CC) $(STANDARD) -O2 -o $@ $<

$(BUILD)/bench/copy_floor_%p: tests/bench/copy_floor.c
	@mkdir -p $(@D)
	$(CC) $(STANDARD) $(FLOOR_FLAGS) -DPIXELS='($* * $* * 16 / 9)' -o $@ $<

$(BUILD)/bench/bare_core: $(call objects_of,tests/bench/bare_core.c $(addprefix sim/,fx2lp/mcs51.c firmware/program.c \
                          core/files.c core/text.c core/util.c))
	$(CC) $(CFLAGS) -o $@ $^ -lm

$(BUILD)/bench/checksum.ihx: tests/bench/checksum.c
	@mkdir -p $(@D)
	sdcc -mmcs51 -o $(@D)/ $<

$(BUILD)/bench/bare_path: tests/bench/bare_path.sv tests/bench/bare_path.cpp
	@mkdir -p $(@D)
	+verilator --cc --exe --build -O3 -CFLAGS '$(FLOOR_FLAGS)' -MAKEFLAGS OPT_FAST=-O3 --Mdir $(@D)/verilated \
	    -o $(abspath $@) $(abspath $^) >/dev/null

$(BUILD)/bench/bare_systemc: tests/bench/bare_systemc.cpp
	@mkdir -p $(@D)
	$(CXX) -std=c++17 $(FLOOR_FLAGS) -o $@ $< -lsystemc

# With the flags that camsim builds its blocks with.
$(BUILD)/bench/bare_blocks: tests/bench/bare_blocks.sv tests/bench/bare_blocks.cpp $(RTL_FILES)
	@mkdir -p $(@D)
	+verilator --cc --exe --build --assert -O3 --x-assign 0 --x-initial 0 -Irtl-models --Mdir $@.verilated \
	    -MAKEFLAGS 'OPT_FAST=-O2 OPT_GLOBAL=-O2' -o $(abspath $@) $(abspath $(filter tests/%,$^)) >/dev/null

picture: $(call objects_of,tests/tools/paint_lake.c sim/sensor/png_file.c sim/core/files.c sim/core/text.c sim/core/util.c)
	$(CC) $(CFLAGS) -o $(BUILD)/paint_lake $^ $(LIBS)
	$(BUILD)/paint_lake scenarios/pictures/lake.png

genicam: $(call objects_of,tests/tools/zip_genicam.c)
	$(CC) $(CFLAGS) -o $(BUILD)/zip_genicam $^ -lzip
	$(BUILD)/zip_genicam $(U3V)/genicam.xml >$(U3V)/genicam_zip.c
	clang-format -i $(U3V)/genicam_zip.c
