#include "rtl/rtl.h"

#include <inttypes.h>
#include <stdlib.h>

#include "core/files.h"

#define PATIENCE       (10 * TIME_MS) /* hundreds of lines */
#define LEAST_PATIENCE TIME_MS

static void complain_of_silence(void *owner)
{
    const stand_in_t *stand_in = owner;
    const block_kind_t *kind = stand_in->block->kind;
    const port_t *ready = block_port_named(kind, "in_ready");
    sim_t *sim = stand_in->verilated.sim;
    if (stand_in->has_answered)
        return;
    sim_fail(sim, CAUSE_RTL_FAULT,
             "Check its clock, the polarity of its reset, and what \"ports\" and \"tie\" give its other "
             "inputs. --wave "
             "shows its signals.",
             "The RTL of the %s never answers: it has had work for %s, and %s has stayed low%s.", kind->name,
             show_time(sim->sched.now - stand_in->asked_at).text, kind->ports[kind->answer].name,
             ready && !stand_in->block->port[ready - kind->ports] ? ". So is in_ready" : "");
}

static bool has_work(const block_t *block)
{
    return block_has_input(block) || block->kind->is_asked(block);
}

static void watch_for_answer(stand_in_t *stand_in)
{
    const block_t *block = stand_in->block;
    sched_t *sched = &stand_in->verilated.sim->sched;
    stand_in->has_answered = stand_in->was_asked && block->port[block->kind->answer];
    stand_in->verilated.probes.is_armed |= has_work(block);
    if (!stand_in->was_asked && block->kind->is_asked(block)) {
        stand_in->was_asked = true;
        stand_in->asked_at = sched->now;
        sched_arm(sched, &stand_in->patience, sched->now + PATIENCE);
    }
}

static void settle_rtl(block_t *block)
{
    verilated_block_settle(block->stand_in);
}

static void tick_rtl(block_t *block, unsigned clock)
{
    stand_in_t *stand_in = block->stand_in;
    if (!stand_in->has_answered)
        watch_for_answer(stand_in);
    verilated_block_tick(&stand_in->verilated, clock);
}

static void tick_under_rules(block_t *block, unsigned clock)
{
    stand_in_t *stand_in = block->stand_in;
    const block_moment_t *moment = stand_in->verilated.moment;
    sim_t *sim = stand_in->verilated.sim;
    text_t what = {0};
    if (!stream_rules_hold(&stand_in->rules, moment->edge, &what) && sim->fault.cause == CAUSE_NONE) {
        sim_fail(sim, CAUSE_RTL_FAULT,
                 "Check \"ports\", and look at the signals before that moment: --wave with a --wave-window "
                 "around it.",
                 "On clock %s, the RTL of the %s %s.", show_count(moment->edge).text, block->kind->name,
                 what.chars);
        sim->fault.at = moment->time;
    }
    text_free(&what);
    tick_rtl(block, clock);
}

static bool rtl_rests(block_t *block)
{
    return verilated_block_rests(block->stand_in);
}

static void compare(const stand_in_t *stand_in, const char *when)
{
    const block_t *block = stand_in->block;
    const block_kind_t *kind = block->kind;
    const block_moment_t *moment = stand_in->verilated.moment;
    sim_t *sim = stand_in->verilated.sim;
    for (size_t i = 0; kind->ports[i].name && sim->fault.cause == CAUSE_NONE; i++) {
        if (block->port[i] == stand_in->shadow[i] || (stand_in->guard[i] && !*stand_in->guard[i]))
            continue;
        sim_fail(sim, CAUSE_RTL_MISMATCH,
                 "Look at the signals before that moment: --wave with a --wave-window around it. Lockstep is "
                 "for RTL "
                 "that should match the model clock for clock.",
                 "The RTL of the %s first differs from its C model %s clock %s, at the port %s: the model "
                 "has 0x%" PRIX64 ", and the RTL 0x%" PRIX64 ".",
                 kind->name, when, show_count(moment->edge).text, kind->ports[i].name, block->port[i],
                 stand_in->shadow[i]);
        sim->fault.at = moment->time;
    }
}

static void settle_both(stand_in_t *stand_in, const char *when)
{
    block_t *block = stand_in->block;
    const block_kind_t *kind = block->kind;
    for (size_t i = 0; kind->ports[i].name; i++)
        if (kind->ports[i].direction == PORT_IN)
            stand_in->shadow[i] = block->port[i];
    if (kind->model.settle)
        kind->model.settle(block);
    verilated_block_settle(&stand_in->verilated);
    compare(stand_in, when);
}

static void settle_in_lockstep(block_t *block)
{
    settle_both(block->stand_in, "with the inputs for");
}

/* The model drives the camera, and the RTL only sees the same inputs. */
static void tick_in_lockstep(block_t *block, unsigned clock)
{
    stand_in_t *stand_in = block->stand_in;
    settle_in_lockstep(block);
    stand_in->verilated.probes.is_armed |= has_work(block);
    block->kind->model.tick(block, clock);
    verilated_block_tick(&stand_in->verilated, clock);
    settle_both(stand_in, "after");
}

static bool both_rest(block_t *block)
{
    settle_in_lockstep(block);
    return block->kind->model.rests(block) && verilated_block_rests(block->stand_in);
}

void rtl_init(rtl_t *rtl, sim_t *sim, const rtl_config_t *config, bool is_traced)
{
    rtl->sim = sim;
    rtl->config = config;
    if (config->count && verilator_find(&rtl->verilator, sim, is_traced))
        verilator_warm_cache(&rtl->verilator, config);
}

void rtl_free(rtl_t *rtl)
{
    for (size_t i = 0; i < rtl->count; i++)
        verilated_block_free(&rtl->stand_ins[i].verilated);
    verilator_free(&rtl->verilator);
}

void rtl_offer(rtl_t *rtl, block_t *block, const block_moment_t *moment)
{
    static const block_ops_t alone = {settle_rtl, tick_rtl, rtl_rests};
    static const block_ops_t under_rules = {settle_rtl, tick_under_rules, rtl_rests};
    static const block_ops_t in_lockstep = {settle_in_lockstep, tick_in_lockstep, both_rest};
    const rtl_config_t *config = rtl->config;
    const block_kind_t *kind = block->kind;
    const rtl_entry_t *entry = config->entries;
    while (entry < config->entries + config->count && entry->kind != kind)
        entry++;
    char *path = entry < config->entries + config->count && rtl->sim->fault.cause == CAUSE_NONE
                     ? verilator_build(&rtl->verilator, entry)
                     : NULL;
    if (!path)
        return;
    stand_in_t *stand_in = &rtl->stand_ins[rtl->count++];
    stand_in->block = block;
    stand_in->is_foreign = entry->sources.count;
    bool has_rules = stand_in->is_foreign && kind->fit == FIT_STREAM;
    if (has_rules)
        stream_rules_init(&stand_in->rules, block);
    sched_timer_init(&rtl->sim->sched, &stand_in->patience, RANK_OBSERVER, complain_of_silence, stand_in);
    for (size_t i = 0; kind->ports[i].name; i++)
        if (kind->ports[i].only_while)
            stand_in->guard[i] =
                &block->port[block_port_named(kind, kind->ports[i].only_while) - kind->ports];
    char *folder = stand_in->is_foreign ? path_folder(entry->sources.items[0]) : NULL;
    if (verilated_block_load(&stand_in->verilated, rtl->sim, path, folder, kind,
                             config->lockstep ? stand_in->shadow : block->port, moment)) {
        block->ops = config->lockstep ? &in_lockstep : has_rules ? &under_rules : &alone;
        block->stand_in = stand_in;
    }
    free(path);
    free(folder);
}

void rtl_check_answers(rtl_t *rtl)
{
    for (stand_in_t *stand_in = rtl->stand_ins; stand_in < rtl->stand_ins + rtl->count; stand_in++) {
        if (stand_in->was_asked && rtl->sim->sched.now - stand_in->asked_at >= LEAST_PATIENCE)
            complain_of_silence(stand_in);
        if (stand_in->is_foreign && !stand_in->verilated.probes.is_armed &&
            rtl->sim->fault.cause == CAUSE_NONE && rtl->sim->ledger.stages->in)
            sim_warn(rtl->sim, 0,
                     "No pixel passed through the RTL of the %s. Bayer formats and the test pattern go round "
                     "some blocks.",
                     stand_in->block->kind->name);
    }
}

void rtl_describe(const rtl_config_t *config, text_t *text)
{
    for (const rtl_entry_t *entry = config->entries; entry < config->entries + config->count; entry++) {
        text_add(text, "%s%s", entry == config->entries ? "" : ", ", entry->kind->name);
        if (entry->sources.count)
            text_add(text, " (%s)", entry->top);
    }
}
