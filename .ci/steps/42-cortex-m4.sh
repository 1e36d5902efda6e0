# The firmware, whose linker script holds it to 160 KB of RAM, and the pinned hashes, on an emulated Cortex-M4.
. .ci/lib.sh
need_apt gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm

# What needs the host's library is made first, and kept: with_target may change how cargo builds for every target.
make -s build/cortex-m4/flash.c
with_target thumbv7em-none-eabihf make -s --old-file=build/cortex-m4/flash.c test-cortex-m4
only_declared arm-none-eabi-nm build/cortex-m4/libgsq.a
