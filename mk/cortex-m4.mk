# make cortex-m4       builds the firmware in c-examples/cortex-m4, whole and by halves, and runs it under QEMU
# make test-cortex-m4  that, and the pinned hashes on Arm
# make pin             writes tests/pinned.txt anew
# The first two need arm-none-eabi-gcc with newlib, qemu-system-arm, and Rust's thumbv7em-none-eabihf target.

M4 := $(BUILD)/cortex-m4
M4_SOURCE := c-examples/cortex-m4
M4_CC = arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -std=c99 -Os $(WARNINGS) \
	-ffunction-sections -fdata-sections -Wl,--gc-sections,-z,noexecstack -Iinclude
M4_RUN := timeout 900 qemu-system-arm -M mps2-an386 -display none -monitor none -serial none -semihosting -kernel
M4_FIRMWARE := $(M4)/without-map.elf $(M4)/without-engine.elf $(M4)/firmware.elf

.PHONY: cortex-m4 test-cortex-m4 pin

cortex-m4: $(M4_FIRMWARE)
	arm-none-eabi-size $^
	@set -e; for firmware in $^; do echo "run $$firmware"; $(M4_RUN) $$firmware; done

test-cortex-m4: cortex-m4 $(M4)/pinned.elf
	$(M4_RUN) $(M4)/pinned.elf

pin:
	$(CARGO) test --locked --test pinned -- --ignored

$(M4)/libgsq.a: FORCE
	@GSQ_TARGET=thumbv7em-none-eabihf GSQ_CROSS=arm-none-eabi- CARGO='$(CARGO)' \
		CARGO_TARGET_DIR='$(CARGO_TARGET_DIR)' GSQ_THREADS=0 GSQ_RANGE_TREE=0 GSQ_PROFILE=c-small \
		packaging/build-libraries.sh $(M4)

$(M4)/flash.c: $(M4_SOURCE)/prepare.c $(M4_SOURCE)/flash.h $(HEADERS) data/places.csv $(BUILD)/libgsq.a
	@mkdir -p $(@D)
	$(COMPILE_C) $< $(BUILD)/libgsq.a $(LIBS) -o $(M4)/prepare
	$(M4)/prepare >$@

$(M4)/without-map.elf: M4_HALF := -DWITHOUT_MAP
$(M4)/without-engine.elf: M4_HALF := -DWITHOUT_ENGINE

# Newlib gives memcpy and memset. Its malloc would not link, as nothing here defines _sbrk.
$(M4_FIRMWARE): $(wildcard $(M4_SOURCE)/*) $(M4)/flash.c $(M4)/libgsq.a
	$(M4_CC) $(M4_HALF) -I$(M4_SOURCE) -nostartfiles --specs=nano.specs -T $(M4_SOURCE)/link.ld \
		$(M4_SOURCE)/board.c $(M4_SOURCE)/main.c $(M4)/flash.c $(M4)/libgsq.a -o $@

$(M4)/pinned.elf: ffi-tests/pinned.c ffi-tests/cortex-m4/hosted.c $(HEADERS) $(M4)/libgsq.a
	$(M4_CC) --specs=rdimon.specs -Wl,--section-start=.vectors=0,-u,vectors $(filter-out %.h,$^) -o $@
