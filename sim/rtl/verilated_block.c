#include "rtl/verilated_block.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "core/files.h"
#include "rtl/wrapper.h"

#define RESET_CLOCKS 16
#define UNASKED_WAIT 32 /* calm clocks more before a proof that nobody asked for */

static void on_print(void *owner, const char *text)
{
    verilated_block_t *block = owner;
    const char *error = strstr(text, "%Error") ? strstr(text, "%Error") : strstr(text, "%Fatal");
    block->trial_failed = true;
    if (block->on_trial || block->sim->fault.cause != CAUSE_NONE)
        return;
    if (strstr(text, "$readmem file not found"))
        sim_fail(block->sim, CAUSE_RTL_FAULT, "Give its path from the folder of the entry's first source.",
                 "The RTL of the %s lacks a file: %.*s", block->kind->name, (int)strcspn(text, "\n"), text);
    if (!error) {
        fputs(text, stderr);
        return;
    }
    const char *what = strstr(error, "Assertion failed in "), *after = what ? strstr(what, ": ") : NULL;
    const char *inside = what ? strstr(what, WRAPPER_INSTANCE ".") : NULL;
    block->complaint.length = 0;
    text_add(&block->complaint, "an assertion failed");
    if (inside && inside < after)
        text_add(&block->complaint, " in %.*s", (int)(after - inside - (int)sizeof WRAPPER_INSTANCE),
                 inside + sizeof WRAPPER_INSTANCE);
    if (after && !strstr(after, "'assert' failed"))
        text_add(&block->complaint, ": %.*s", (int)strcspn(after + 2, "\n"), after + 2);
}

static void on_stop(void *owner, const char *file, int line, const char *why)
{
    verilated_block_t *block = owner;
    sim_t *sim = block->sim;
    block->trial_failed = true;
    if (block->on_trial || sim->fault.cause != CAUSE_NONE)
        return;
    char place[sizeof sim->fault.source] = "";
    if (strcmp(path_name(file), WRAPPER_FILE) != 0)
        snprintf(place, sizeof place, "%s:%d", path_name(file), line);
    sim_fail(sim, CAUSE_RTL_FAULT,
             "Look at the signals before that moment: --wave with a --wave-window around it.",
             "The RTL of the %s stopped the run%s%s, on clock %s: %s%s", block->kind->name,
             *place ? " at " : "", place, show_count(block->moment->edge).text,
             why                       ? why
             : block->complaint.length ? block->complaint.chars
                                       : "$stop",
             why && ends_with(why, ".") ? "" : ".");
    memcpy(sim->fault.source, place, sizeof place);
    sim->fault.at = block->moment->time;
}

static void set_levels(verilated_block_t *block, unsigned levels)
{
    if (block->shim->set_levels(levels, block->port))
        verilated_block_wake(block);
}

/* If a period of each clock leaves every byte of the state as it was, so will any number of them. If not, the
 * state is put back, and the trial has not happened. */
static void try_to_prove_rest(verilated_block_t *block)
{
    uint64_t ports[BLOCK_MAX_PORTS] = {0};
    set_levels(block, 0);
    memcpy(block->saved, block->state, block->state_size);
    block->on_trial = true;
    block->trial_failed = false;
    for (unsigned clock = 0; clock < block->free_clocks && !block->trial_failed; clock++) {
        memcpy(ports, block->port, sizeof ports);
        block->trial_failed |= block->shim->set_levels(1U << clock, ports);
        block->trial_failed |= block->shim->set_levels(0, ports);
        block->trial_failed |= memcmp(block->saved, block->state, block->state_size) != 0;
    }
    if (block->trial_failed)
        memcpy(block->state, block->saved, block->state_size);
    else /* so that the next input comes with a falling edge */
        block->shim->set_levels(1, ports);
    block->on_trial = false;
    block->is_at_rest = !block->trial_failed;
    block->next_proof = 2 * block->calm + FIRST_PROOF;
}

bool verilated_block_rests(verilated_block_t *block)
{
    verilated_block_settle(block);
    if (!block->is_at_rest && block->state && block->calm >= block->next_proof)
        try_to_prove_rest(block);
    return block->is_at_rest;
}

static void tick_traced(verilated_block_t *block, unsigned clock)
{
    set_levels(block, 0);
    probes_sample(&block->probes, block->moment->time - block->moment->period / 2);
    set_levels(block, 1U << clock);
    probes_sample(&block->probes, block->moment->time);
}

void verilated_block_tick(verilated_block_t *block, unsigned clock)
{
    if (clock >= block->free_clocks)
        verilated_block_wake(block);
    if (block->is_at_rest ||
        (++block->calm >= block->next_proof + UNASKED_WAIT && verilated_block_rests(block)))
        return;
    if (block->probes.bundle.record)
        tick_traced(block, clock);
    else if (block->shim->tick(clock, block->port))
        verilated_block_wake(block);
}

/* So that $readmemh finds files beside the source. */
static void create_in(verilated_block_t *block, const char *folder)
{
    int before = folder ? open(".", O_PATH | O_CLOEXEC) : -1;
    bool moved = before >= 0 && chdir(folder) == 0;
    block->shim->create(&(shim_host_t){on_print, on_stop, block, &block->moment->time});
    if (moved && fchdir(before) != 0)
        sim_fail(block->sim, CAUSE_RTL_FAULT, "Run camsim from another folder.",
                 "camsim cannot return to its working folder.");
    if (before >= 0)
        close(before);
}

bool verilated_block_load(verilated_block_t *block, sim_t *sim, const char *path, const char *folder,
                          const block_kind_t *kind, uint64_t *ports, const block_moment_t *moment)
{
    *block = (verilated_block_t){
        .sim = sim, .kind = kind, .moment = moment, .port = ports, .free_clocks = block_free_clocks(kind)};
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    block->shim = library ? dlsym(library, "camsim_shim") : NULL;
    if (!block->shim) {
        sim_fail(sim, CAUSE_RTL_FAULT, "The cached build has been removed. Run again to build it afresh.",
                 "The built RTL of the %s does not load: %s.", kind->name, dlerror());
        unlink(path);
        return false;
    }
    create_in(block, folder);
    block->shim->settle(ports, false);
    for (unsigned i = 0; i < 2 * BLOCK_MAX_CLOCKS * RESET_CLOCKS; i++)
        set_levels(block, SHIM_RESET | (i % 2) << (i / 2 % BLOCK_MAX_CLOCKS));
    set_levels(block, 0);
    verilated_block_wake(block);
    block->state = sim->engine == ENGINE_FAST ? block->shim->state(&block->state_size) : NULL;
    block->saved = block->state ? must_alloc(block->state_size, 1) : NULL;
    probes_init(&block->probes, &sim->trace, kind->name, block->shim);
    return sim->fault.cause == CAUSE_NONE;
}

void verilated_block_free(verilated_block_t *block)
{
    if (block->shim)
        block->shim->destroy();
    probes_free(&block->probes);
    text_free(&block->complaint);
    free(block->saved);
}
