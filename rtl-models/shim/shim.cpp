// The one shim, for every block. camsim writes ports.h for it, which lists the ports of the top module.
#include <cstdarg>
#include <cstdio>

#include "Vblock.h"
#include "Vblock__Syms.h"
#include "ports.h"
#include "verilated_syms.h"

extern "C" {
#include "shim.h"
}

void Vblock___024root___eval(Vblock___024root *root);

// With the model inlined, the compiler knows the clocks' levels and drops what they rule out.
#if MODEL_IS_SMALL
#define HOT __attribute__((flatten))
#else
#define HOT
#endif

namespace
{

shim_host_t host;
VerilatedContext *context;
Vblock *top;
Vblock___024root *root;
unsigned levels;

struct Fatal {
}; // an error after which the model cannot go on

void create(const shim_host_t *from)
{
    host = *from;
    context = new VerilatedContext;
    context->threads(1);
    context->randSeed(1);
    top = new Vblock(context, "");
    root = top->rootp;
    try {
        top->eval();          // the initial blocks
    } catch (const Fatal &) { // the host has been told
    }
}

// Vblock::eval would spend as long again on its threads' messages, of which there are none.
inline void evaluate(unsigned wanted)
{
    levels = wanted;
#define SET_LEVEL(mask, name) root->name = (wanted & (mask)) != 0;
    EACH_LEVEL(SET_LEVEL)
    Vblock___024root___eval(root);
}

inline bool read_outputs(uint64_t *ports)
{
    uint64_t changed = 0;
#define READ(index, name)                                                                                    \
    changed |= root->name ^ ports[index];                                                                    \
    ports[index] = root->name;
    EACH_OUTPUT(READ)
    return changed;
}

inline bool change_levels(bool falls_first, unsigned wanted, uint64_t *ports)
{
    context->time(*host.now);
    try {
        if (falls_first)
            evaluate(0);
        evaluate(wanted);
    } catch (const Fatal &) {
        return false;
    }
    return read_outputs(ports);
}

bool set_levels(unsigned wanted, uint64_t *ports)
{
    return change_levels(false, wanted, ports);
}

HOT bool tick(unsigned clock, uint64_t *ports)
{
    return clock ? change_levels(levels & 2, 2, ports) : change_levels(levels & 1, 1, ports);
}

HOT bool settle(uint64_t *ports, bool is_at_rest)
{
    uint64_t changed = 0;
#define COMPARE(index, name) changed |= root->name ^ ports[index];
    EACH_INPUT(COMPARE)
    if (!changed)
        return levels && !is_at_rest && change_levels(false, 0, ports);
#define DRIVE(index, name) root->name = ports[index];
    EACH_INPUT(DRIVE)
    change_levels(false, 0, ports);
    return true;
}

void *state(size_t *size)
{
    *size = sizeof(Vblock__Syms);
    return STATE_IS_PLAIN ? root->vlSymsp : nullptr;
}

void list_signals(void (*add)(void *, const shim_signal_t *), void *owner)
{
    for (const auto &scope : *context->scopeNameMap()) {
        if (!scope.second->varsp())
            continue;
        for (const auto &named : *scope.second->varsp()) {
            const VerilatedVar &variable = named.second;
            shim_signal_t signal = {scope.first, named.first, unsigned(variable.packed().elements()),
                                    variable.datap()};
            if (!variable.isParam() && variable.udims() == 0 && variable.vltype() >= VLVT_UINT8 &&
                variable.vltype() <= VLVT_WDATA)
                add(owner, &signal);
        }
    }
}

void destroy()
{
    try {
        top->final();
    } catch (const Fatal &) {
    }
    delete top;
    delete context;
}

} // namespace

int shim_printf(const char *format, ...)
{
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    host.print(host.owner, text);
    return length;
}

void vl_stop(const char *file, int line, const char *)
{
    host.stop(host.owner, file, line, nullptr);
}

void vl_finish(const char *file, int line, const char *)
{
    host.stop(host.owner, file, line, "$finish");
}

void vl_fatal(const char *file, int line, const char *, const char *why)
{
    host.stop(host.owner, file, line, why);
    throw Fatal();
}

extern "C" __attribute__((visibility("default")))
const shim_t camsim_shim = {create, settle, set_levels, tick, state, list_signals, destroy};
