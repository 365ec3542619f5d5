/* Runs the built camsim as a user would, in a folder of the test's own. */
#pragma once

#include <criterion/criterion.h>
#include <unistd.h>

#include "core/files.h"
#include "scenario/json.h"

typedef struct {
    int status;
    const char *output; /* both streams */
    cJSON *report;      /* null if none was written */
    const char *uart;
} outcome_t;

/* The fixture: makes an empty folder and enters it; removes it. */
void enter_scratch(void);
void leave_scratch(void);
#define PRODUCT_SUITE(name) TestSuite(name, .init = enter_scratch, .fini = leave_scratch, .timeout = 1200)

/* What these return lasts until the test ends. */
const char *string_of(const char *format, ...) PRINTF_LIKE(1);
const text_t *contents_of(const char *path);

void write_text(const char *path, const char *text);

/* Arguments are separated by spaces, and a single quote stands for a double one. */
outcome_t camsim(const char *format, ...) PRINTF_LIKE(1);
outcome_t run_program(const char *const *arguments);

/* Starts a program, with both its streams going to a file. It ends with the test at the latest. */
pid_t start_program(const char *const *arguments, const char *output_path);

/* The status is 128 plus the signal's number if one ended it. */
outcome_t await_program(pid_t process, const char *output_path);

/* Polls. The limit is only there so that a broken product cannot hang the suite. */
#define await_condition(condition, ...)                                                                      \
    for (int polls = 0; !(condition); usleep(20000))                                                         \
    cr_assert(++polls < 6000, __VA_ARGS__)

/* Writes `members` between braces to case.json, with double quotes for single ones, and runs it with a
 * report. The platform is fx3 unless they begin with another. */
outcome_t run_scenario(const char *members, const char *options);
void write_scenario(const char *path, const char *members);

/* Copies a built-in firmware to ./firmware; then replaces text in one of its files. */
void copy_firmware(const char *builtin);
void patch_firmware(const char *file, const char *old, const char *new);

/* Streams four frames of 720p through the copy. */
outcome_t run_copy(const char *options);

/* "file:line" of the first line in the copied firmware that holds `text`. */
const char *firmware_line(const char *file, const char *text);

/* The values of a field in the packets of usb.pcap that pass the filter, a line for each. */
const char *tshark(const char *filter, const char *field);

double number_at(const cJSON *report, const char *path);
const char *string_at(const cJSON *report, const char *path);

#define assert_status(outcome, wanted)                                                                       \
    cr_assert_eq((outcome).status, wanted, "exit status %d, not %d:\n%s", (outcome).status, wanted,          \
                 (outcome).output)
#define assert_contains(text, part) cr_assert(strstr(text, part), "no \"%s\" in:\n%s", part, text)
#define assert_number(outcome, path, wanted)                                                                 \
    cr_assert_eq(number_at((outcome).report, path), (double)(wanted), "%s is %.15g, not %.15g:\n%s", path,   \
                 number_at((outcome).report, path), (double)(wanted), (outcome).output)

void assert_only_cause(outcome_t outcome, const char *cause);
