/*
 * A plug-in for qemu-aarch64 7.2 that counts the guest's instructions. Whenever the guest calls getpid, the
 * count so far goes into the file that INSTRUCTIONS names.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* Debian does not install QEMU's header, so what is used of it is declared here. */
typedef struct block block;
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t plugin, void (*callback)(uint64_t, block *));
void qemu_plugin_register_vcpu_tb_exec_cb(block *, void (*callback)(unsigned, void *), int flags, void *data);
void qemu_plugin_register_vcpu_syscall_cb(uint64_t plugin, void (*callback)(uint64_t, unsigned, int64_t));
size_t qemu_plugin_tb_n_insns(const block *);
int qemu_plugin_version = 1;

#define GUEST_GETPID 172

static uint64_t count;

static void on_execution(unsigned processor, void *length) {
    (void)processor;
    count += (uintptr_t)length;
}

static void on_translation(uint64_t plugin, block *code) {
    (void)plugin;
    qemu_plugin_register_vcpu_tb_exec_cb(code, on_execution, 0, (void *)qemu_plugin_tb_n_insns(code));
}

/* QEMU also passes the call's arguments, which are of no use here. */
static void on_system_call(uint64_t plugin, unsigned processor, int64_t number) {
    (void)plugin, (void)processor;
    if (number != GUEST_GETPID) return;
    FILE *file = fopen(getenv("INSTRUCTIONS"), "w");
    if (!file || fprintf(file, "%" PRIu64, count) < 0 || fclose(file)) abort();
}

int qemu_plugin_install(uint64_t plugin, const void *about, int argument_count, char **arguments) {
    (void)about, (void)argument_count, (void)arguments;
    qemu_plugin_register_vcpu_tb_trans_cb(plugin, on_translation);
    qemu_plugin_register_vcpu_syscall_cb(plugin, on_system_call);
    return getenv("INSTRUCTIONS") ? 0 : 1;
}
