// The one shim, for every block. camsim writes ports.h for it, which lists the ports of the top module.
#include <csetjmp>
#include <cstdarg>
#include <cstdio>

#include "Vblock.h"
#include "Vblock__Syms.h"
#include "ports.h"
#include "verilated_syms.h"

extern "C" {
#include "shim.h"
}

namespace
{

shim_host_t host;
VerilatedContext *context;
Vblock *top;
void *escape[5]; // from an error after which the model cannot go on

void create(const shim_host_t *from)
{
    host = *from;
    context = new VerilatedContext;
    context->threads(1);
    context->randSeed(1);
    top = new Vblock(context, "");
}

bool drive(const uint64_t *ports)
{
    uint64_t changed = 0;
#define DRIVE(index, name)                                                                                   \
    changed |= top->name ^ ports[index];                                                                     \
    top->name = ports[index];
    EACH_INPUT(DRIVE)
    return changed;
}

bool evaluate(unsigned levels, uint64_t *ports)
{
#define SET_LEVEL(mask, name) top->name = (levels & (mask)) != 0;
    EACH_LEVEL(SET_LEVEL)
    context->time(*host.now);
    if (__builtin_setjmp(escape))
        return false;
    top->eval();
    uint64_t changed = 0;
#define READ(index, name)                                                                                    \
    changed |= top->name ^ ports[index];                                                                     \
    ports[index] = top->name;
    EACH_OUTPUT(READ)
    return changed;
}

void *state(size_t *size)
{
    *size = sizeof(Vblock__Syms);
    return STATE_IS_PLAIN ? top->rootp->vlSymsp : nullptr;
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
    if (!__builtin_setjmp(escape))
        top->final();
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
    __builtin_longjmp(escape, 1);
}

extern "C" __attribute__((visibility("default")))
const shim_t camsim_shim = {create, drive, evaluate, state, list_signals, destroy};
