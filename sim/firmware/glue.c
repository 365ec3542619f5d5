/* The C that is linked with a firmware, to join it to camsim. */
#include "firmware/units.h"

bool glue_is_api(const firmware_target_t *target, const char *symbol)
{
    for (const char *const *prefix = target->api_prefixes; *prefix; prefix++)
        if (starts_with(symbol, *prefix))
            return symbol[strspn(symbol,
                                 "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_")] == '\0';
    return false;
}

/* The C library is not instrumented. Each of these takes two arguments and then a length. */
static const struct {
    const char *name, *result;
    bool has_second_pointer;
} memory_functions[] = {{"memcpy", "void *", true},
                        {"memmove", "void *", true},
                        {"memset", "void *", false},
                        {"memcmp", "int", true}};

static void write_memory_functions(text_t *glue)
{
    for (size_t i = 0; i < COUNT_OF(memory_functions); i++) {
        const char *name = memory_functions[i].name, *result = memory_functions[i].result;
        text_add(glue,
                 "%s __real_%s() __attribute__((visibility(\"default\")));\n"
                 "%s __wrap_%s(unsigned long a, unsigned long b, unsigned long size) "
                 "{ touch(a, size); %s return __real_%s(a, b, size); }\n",
                 result, name, result, name, memory_functions[i].has_second_pointer ? "touch(b, size);" : "",
                 name);
    }
}

void glue_add_link_flags(const firmware_target_t *target, strings_t *command)
{
    strings_add(command, "-foptimize-sibling-calls"); /* so that a crash is blamed on a wrapper's caller */
    for (size_t i = 0; target->registers[0].size && i < COUNT_OF(memory_functions); i++)
        strings_add(command, "-Wl,--wrap=%s", memory_functions[i].name);
}

static void write_access_hooks(const firmware_target_t *target, text_t *glue)
{
    static const char *const sizes[] = {"1", "2", "4", "8", "16", "_range"};
    text_add(
        glue,
        "void camsim_register_access(unsigned long at, unsigned size, _Bool store, void *caller) {}\n"
        "void camsim_catch_up(void) {}\n"
        "static const struct range { unsigned long base, size; } none;\n"
        "const struct range *camsim_lagging = &none;\n"
        "static inline void touch(unsigned long at, unsigned long size) { if (at < camsim_lagging->base + "
        "camsim_lagging->size && at + size > camsim_lagging->base) camsim_catch_up(); }\n"
        "#pragma GCC visibility push(hidden)\n"
        "void __tsan_init(void) {}\n"
        "void __tsan_atomic_thread_fence(int order) {}\n"
        "void __tsan_atomic_signal_fence(int order) {}\n");
    for (size_t i = 0; i < 2 * COUNT_OF(sizes); i++) {
        const char *suffix = sizes[i / 2], *size = *suffix == '_' ? "size" : suffix;
        text_add(glue, "void __tsan_%s%s(unsigned long at, unsigned long size) { if (0",
                 i % 2 ? "write" : "read", suffix);
        for (size_t k = 0; k < COUNT_OF(target->registers); k++)
            text_add(glue, " || at - %uUL < %u", target->registers[k].base, target->registers[k].size);
        text_add(
            glue,
            ") camsim_register_access(at, %s, %zu, __builtin_return_address(0)); else touch(at, %s); }\n",
            size, i % 2, size);
    }
    write_memory_functions(glue);
    text_add(glue, "#pragma GCC visibility pop\n");
}

/* For -fsanitize-coverage=trace-cmp. Only comparisons with a constant are passed on. */
static void write_comparison_hooks(text_t *glue)
{
    static const char *const types[] = {"char", "short", "int", "long"};
    text_add(glue, "void camsim_comparison(unsigned long constant, unsigned long value, void *caller) {}\n"
                   "#pragma GCC visibility push(hidden)\n"
                   "void __sanitizer_cov_trace_cmpf() {}\nvoid __sanitizer_cov_trace_cmpd() {}\n"
                   "void __sanitizer_cov_trace_switch() {}\n");
    for (unsigned i = 0; i < COUNT_OF(types); i++)
        text_add(glue,
                 "void __sanitizer_cov_trace_cmp%u() {}\n"
                 "void __sanitizer_cov_trace_const_cmp%u(unsigned %s constant, unsigned %s value) "
                 "{ camsim_comparison(constant, value, __builtin_return_address(0)); }\n",
                 1U << i, 1U << i, types[i], types[i]);
    text_add(glue, "#pragma GCC visibility pop\n");
}

static bool is_defined(const units_t *units, const char *symbol)
{
    for (const unit_t *unit = units->items; unit < units->items + units->count; unit++)
        if (!unit->is_stray && unit_defines(unit, symbol))
            return true;
    return false;
}

/* Every API function that the firmware uses is defined as one that reports itself as not modelled. Where
 * camsim has the function, the loader prefers camsim's. So a call that is never reached does no harm, and any
 * other missing symbol is an ordinary link error with a line number. */
static void write_stand_ins(const units_t *units, const firmware_target_t *target, text_t *glue)
{
    strings_t written = {0};
    for (const unit_t *unit = units->items; unit < units->items + units->count; unit++) {
        for (size_t i = 0; i < unit->used.count; i++) {
            const char *name = unit->used.items[i];
            if (!glue_is_api(target, name) || strings_contain(&written, name) || is_defined(units, name))
                continue;
            strings_add(&written, "%s", name);
            text_add(glue, "void %s(void) { camsim_not_modelled(__func__, __builtin_return_address(0)); }\n",
                     name);
        }
    }
    strings_free(&written);
}

const char *glue_write(const units_t *units, const firmware_target_t *target, bool has_coverage, text_t *glue)
{
    text_add(glue, "void __sanitizer_cov_trace_pc(void) {}\n"
                   "void camsim_not_modelled(const char *name, void *caller) {}\n");
    if (has_coverage)
        text_add(glue, "void __gcov_dump(void); void camsim_save_coverage(void) { __gcov_dump(); }\n");
    if (target->registers[0].size)
        write_access_hooks(target, glue);
    write_comparison_hooks(glue);
    write_stand_ins(units, target, glue);
    for (const char *const *entry = target->entry_points; *entry; entry++) {
        if (!is_defined(units, *entry))
            return *entry;
        text_add(glue, "int %s(); void *const camsim_entry_%s = %s;\n", *entry, *entry, *entry);
    }
    return NULL;
}

/* The replaced source gives only its macros, so the types that they cast to are declared here. */
void glue_write_settings(const firmware_target_t *target, text_t *glue)
{
    text_add(glue,
             "typedef unsigned char uint8_t; typedef unsigned uint32_t;\n#ifndef %s\n#include <%s>\n#endif\n",
             target->settings[0], target->usual_settings);
    for (const char *const *name = target->settings; *name; name++)
        text_add(glue,
                 "__attribute__((visibility(\"default\"))) const unsigned long camsim_setting_%s = (unsigned "
                 "long)(%s);\n",
                 *name, *name);
}
