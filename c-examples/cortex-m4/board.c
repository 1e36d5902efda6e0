/* Start-up and output for QEMU's mps2-an386 board, a Cortex-M4 with a single-precision floating-point unit.
 */
#include "board.h"

#include <stdint.h>

/* Arm's semihosting calls, and the two reasons to stop that QEMU turns into exit statuses 0 and 1. */
enum { WRITE_STRING = 0x04, EXIT = 0x18, APPLICATION_EXIT = 0x20026, RUN_TIME_ERROR = 0x20023 };

#define STACK_PAINT 0xC5AC5AC5u
/* Bytes of stack that real firmware would keep for its interrupts. */
#define STACK_SPARE 2048u

extern uint32_t stack_bottom[], stack_top[], bss_start[], bss_end[];
int main(void);

static void semihost(uint32_t call, uintptr_t argument) {
    register uint32_t r0 __asm__("r0") = call;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
}

void print_text(const char *text) {
    semihost(WRITE_STRING, (uintptr_t)text);
}

void print_figure(const char *label, size_t figure) {
    char text[16] = {[14] = '\n'}, *first = text + 14;
    do *--first = (char)('0' + figure % 10);
    while (figure /= 10);
    print_text(label);
    print_text(": ");
    print_text(first);
}

void halt(bool success) {
    for (;;) semihost(EXIT, success ? APPLICATION_EXIT : RUN_TIME_ERROR);
}

static void fault(void) {
    print_text("fault\n");
    halt(false);
}

size_t measure_stack(void (*task)(void)) {
    volatile uint32_t *word, *in_use;
    __asm__ volatile("mov %0, sp" : "=r"(in_use));
    for (word = stack_bottom; word < in_use; word++) *word = STACK_PAINT;
    task();
    for (word = stack_bottom; *word == STACK_PAINT;) word++;
    if ((uintptr_t)word - (uintptr_t)stack_bottom < STACK_SPARE) {
        print_text("too little stack is left\n");
        halt(false);
    }
    return (uintptr_t)stack_top - (uintptr_t)word;
}

void reset(void) {
    *(volatile uint32_t *)0xE000ED88 |= 0xFu
                                        << 20; /* CPACR: the calling convention needs the FPU's registers */
    __asm__ volatile("dsb\n\tisb" ::: "memory");
    for (uint32_t *word = bss_start; word < bss_end; word++) *word = 0;
    halt(main() == 0);
}

/* The first stack pointer, then the handlers for a reset, a non-maskable interrupt and a hard fault. */
__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[3])(void);
} vectors = {stack_top, {reset, fault, fault}};
