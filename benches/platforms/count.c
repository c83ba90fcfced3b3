// A qemu plugin that prints how many instructions a single-threaded guest ran. Debian has no header
// for plugins, so the few functions that it needs are declared here.
#include <inttypes.h>
#include <stddef.h>
#include <stdio.h>

typedef struct qemu_plugin_tb block;
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t plugin, void (*)(uint64_t, block *));
void qemu_plugin_register_vcpu_tb_exec_cb(block *, void (*)(unsigned, void *), int flags, void *data);
void qemu_plugin_register_atexit_cb(uint64_t plugin, void (*)(uint64_t, void *), void *data);
size_t qemu_plugin_tb_n_insns(const block *);

int qemu_plugin_version = PLUGIN_VERSION;
static uint64_t instructions;

static void on_run(unsigned cpu, void *length) {
    instructions += (uintptr_t)length;
}

static void on_translation(uint64_t plugin, block *code) {
    qemu_plugin_register_vcpu_tb_exec_cb(code, on_run, 0, (void *)qemu_plugin_tb_n_insns(code));
}

static void on_exit(uint64_t plugin, void *unused) {
    printf("%" PRIu64 "\n", instructions);
    fflush(stdout);
}

int qemu_plugin_install(uint64_t plugin, const void *info, int argc, char **argv) {
    qemu_plugin_register_vcpu_tb_trans_cb(plugin, on_translation);
    qemu_plugin_register_atexit_cb(plugin, on_exit, NULL);
    return 0;
}
