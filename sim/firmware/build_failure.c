/* Turns what the compiler and the linker printed into a finding. */
#include <regex.h>
#include <stdlib.h>
#include <string.h>

#include "core/cache.h"
#include "core/files.h"
#include "firmware/build_state.h"
#include "firmware/search.h"

#define MAX_ERROR_LINES 12

/* The assembler numbers an error in a macro by the macro's lines. The notes after it lead out to the source.
 */
static void blame_macro_callers(const char *output, text_t *plain)
{
    while (*output) {
        const char *line = output, *end = strchrnul(line, '\n'), *place = line, *place_end = NULL;
        const char *error = memmem(line, (size_t)(end - line), ": Error: ", strlen(": Error: "));
        for (output = end + !!*end; error && *output;) {
            const char *next_end = strchrnul(output, '\n');
            const char *note =
                memmem(output, (size_t)(next_end - output), " Info: macro", strlen(" Info: macro"));
            if (!note)
                break;
            place = output;
            place_end = memrchr(output, ':', (size_t)(note - output));
            output = next_end + !!*next_end;
        }
        if (place_end)
            text_add(plain, "%.*s%.*s\n", (int)(place_end - place), place, (int)(end - error), error);
        else
            text_add(plain, "%.*s\n", (int)(end - line), line);
    }
}

/* Keeps the lines that say what is wrong, without the paths that differ from one machine to the next. */
static void pick_errors(const build_t *build, text_t *errors)
{
    regex_t located;
    regcomp(&located,
            "([^:]+:[0-9]+)(:[0-9]+)?: ([Ee]rror|fatal error|undefined reference|multiple definition)",
            REG_EXTENDED);
    fault_t *fault = &build->sim->fault;
    text_t output = {0};
    text_add_bytes(&output, "", 0);
    blame_macro_callers(text_string(&build->failure), &output);
    char *rest = NULL;
    unsigned kept = 0;
    for (char *line = strtok_r(output.chars, "\n", &rest); line && kept < MAX_ERROR_LINES;
         line = strtok_r(NULL, "\n", &rest)) {
        regmatch_t match[2];
        if (regexec(&located, line, COUNT_OF(match), match, 0) != 0)
            continue;
        const char *place = line + match[1].rm_so;
        place = firmware_short_path(build->config, place + strspn(place, " "));
        if (kept++ == 0)
            snprintf(fault->source, sizeof fault->source, "%.*s", (int)(line + match[1].rm_eo - place),
                     place);
        const char *twice = strstr(place, "; ");
        text_add(errors, "\n%.*s", twice && strstr(twice, build->scratch) ? (int)(twice - place) : 400,
                 place);
    }
    regfree(&located);
    if (kept == 0)
        text_add(errors, "\n%s", text_string(&build->failure));
    text_free(&output);
}

static void advise(const build_t *build, text_t *advice)
{
    const char *output = text_string(&build->failure);
    char *header = search_missing_header(output, NULL);
    char *found = header                            ? search_header_nearby(build->config, header)
                  : strstr(output, "undefined ref") ? search_arm_library(build->config, output)
                                                    : NULL;
    char *place = found ? path_relative(build->config->folder, found) : NULL;
    if (place && header)
        text_add(advice,
                 "There is a %s in %s, as seen from the firmware's folder. If it is the one, add that folder "
                 "to firmware.include.",
                 header, place);
    else if (place)
        text_add(
            advice,
            "What is missing is in %s, which is compiled for the ARM and cannot run here. Add the library's "
            "source to the firmware's folder, or a C file with stand-ins for the functions that are called.",
            place);
    else if (strstr(output, "Assembler messages") || strstr(output, "in 'asm'"))
        text_add(advice,
                 "This inline assembly is for the chip's CPU, and camsim compiles for this machine's. Put it "
                 "under #ifndef __linux__, with the same in C or by the API after #else.");
    else
        text_add(advice,
                 "Correct the source, or adjust firmware.defines, firmware.include, firmware.exclude or "
                 "firmware.cflags in the scenario.");
    free(header);
    free(found);
    free(place);
}

void build_report_failure(const build_t *build)
{
    const strings_t *strays = &build->sim->stray_sources;
    text_t errors = {0}, advice = {0};
    if (cache_fail_if_full(build->sim, CAUSE_FIRMWARE_FAULT, "firmware", build->scratch,
                           text_string(&build->failure)))
        return;
    if (build->missing_entry) {
        sim_fail(build->sim, CAUSE_FIRMWARE_FAULT,
                 "Point firmware.source at the folder that holds the application's C files.",
                 "The firmware does not link: none of its %zu source file%s defines %s().",
                 build->sources.count, plural(build->sources.count), build->missing_entry);
        return;
    }
    for (size_t i = 0; i < strays->count; i++)
        text_add(&advice, "%s\"%s\"%s", i ? ", " : "It builds with firmware.exclude set to [",
                 strays->items[i],
                 i + 1 < strays->count ? "" : "]. Check that those are the files to leave out.");
    if (strays->count == 0)
        advise(build, &advice);
    pick_errors(build, &errors);
    sim_fail(build->sim, CAUSE_FIRMWARE_FAULT, advice.chars, "The firmware does not %s:%s",
             build->failed_step, text_string(&errors));
    text_free(&errors);
    text_free(&advice);
}
