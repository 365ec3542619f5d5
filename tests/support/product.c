#include "support/product.h"

#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>

static char scratch[] = "/tmp/camsim-test-XXXXXX";

/* Keeps what tests never free within reach, so that LeakSanitizer reports only the product's leaks. */
static void *keep(void *memory)
{
    static void **kept;
    static size_t count, capacity;
    kept = must_grow(kept, &capacity, count + 1, sizeof *kept);
    return kept[count++] = memory;
}

void enter_scratch(void)
{
    cr_assert(mkdtemp(scratch) && chdir(scratch) == 0);
}

void leave_scratch(void)
{
    run_program((const char *[]){"rm", "-rf", scratch, NULL});
}

const char *string_of(const char *format, ...)
{
    char *string;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&string, format, arguments);
    va_end(arguments);
    cr_assert(length >= 0);
    return keep(string);
}

const text_t *contents_of(const char *path)
{
    text_t *contents = keep(must_alloc(1, sizeof *contents));
    cr_assert(file_read(path, SIZE_MAX, contents), "cannot read %s", path);
    return contents;
}

void write_text(const char *path, const char *text)
{
    cr_assert(file_write(path, text, strlen(text)), "cannot write %s", path);
}

static char *with_double_quotes(const char *text)
{
    char *copy = keep(must_copy(text));
    for (char *quote = copy; (quote = strchr(quote, '\''));)
        *quote = '"';
    return copy;
}

outcome_t run_program(const char *const *arguments)
{
    text_t output = {0};
    text_add_bytes(&output, "", 0);
    int status = program_run((char *const *)arguments, NULL, &output);
    return (outcome_t){.status = status, .output = keep(output.chars)};
}

pid_t start_program(const char *const *arguments, const char *output_path)
{
    int output = open(output_path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    pid_t process = fork();
    if (process == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        signal(SIGINT, SIG_DFL); /* a shell ignores it for what it starts in the background */
        dup2(output, STDOUT_FILENO);
        dup2(output, STDERR_FILENO);
        execvp(arguments[0], (char *const *)arguments);
        _exit(127);
    }
    close(output);
    cr_assert(process > 0);
    return process;
}

static cJSON *report_if_any(void)
{
    if (access("report.json", F_OK) != 0)
        return NULL;
    cJSON *report = keep(cJSON_Parse(contents_of("report.json")->chars));
    cr_assert(report, "the report is not JSON");
    return report;
}

outcome_t await_program(pid_t process, const char *output_path)
{
    int status = 0;
    cr_assert_eq(waitpid(process, &status, 0), process);
    return (outcome_t){WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                       text_string(contents_of(output_path)), report_if_any(), ""};
}

outcome_t camsim(const char *format, ...)
{
    char line[4096];
    va_list list;
    va_start(list, format);
    vsnprintf(line, sizeof line, format, list);
    va_end(list);
    const char *arguments[64] = {CAMSIM};
    char *rest = NULL;
    size_t count = 1;
    for (char *word = strtok_r(with_double_quotes(line), " ", &rest); word; word = strtok_r(NULL, " ", &rest))
        arguments[count++] = word;

    unlink("report.json");
    unlink("uart.txt");
    outcome_t outcome = run_program(arguments);
    outcome.report = report_if_any();
    outcome.uart = access("uart.txt", F_OK) == 0 ? contents_of("uart.txt")->chars : "";
    return outcome;
}

void write_scenario(const char *path, const char *members)
{
    const char *platform = starts_with(members, "'platform'") ? ""
                           : *members                         ? "'platform': 'fx3', "
                                                              : "'platform': 'fx3'";
    write_text(path, with_double_quotes(string_of("{ %s%s }\n", platform, members)));
}

outcome_t run_scenario(const char *members, const char *options)
{
    write_scenario("case.json", members);
    return camsim("run case.json --report report.json --uart uart.txt %s", options);
}

void copy_firmware(const char *builtin)
{
    run_program((const char *[]){"rm", "-rf", "firmware", NULL});
    outcome_t copied = run_program(
        (const char *[]){"cp", "-r", string_of(ROOT "/firmware-under-test/%s", builtin), "firmware", NULL});
    assert_status(copied, 0);
}

void patch_firmware(const char *file, const char *old, const char *new)
{
    const char *path = string_of("firmware/%s", file), *text = contents_of(path)->chars,
               *at = strstr(text, old);
    cr_assert(at, "no \"%s\" in %s", old, file);
    write_text(path, string_of("%.*s%s%s", (int)(at - text), text, new, at + strlen(old)));
}

const char *firmware_line(const char *file, const char *text)
{
    const char *source = contents_of(string_of("firmware/%s", file))->chars, *at = strstr(source, text);
    cr_assert(at, "no \"%s\" in %s", text, file);
    int line = 1;
    for (; source < at; source++)
        line += *source == '\n';
    return string_of("%s:%d", file, line);
}

double number_at(const cJSON *report, const char *path)
{
    const cJSON *value = json_find(report, path);
    cr_assert(cJSON_IsNumber(value), "the report has no number at %s", path);
    return value->valuedouble;
}

const char *string_at(const cJSON *report, const char *path)
{
    const cJSON *value = json_find(report, path);
    cr_assert(cJSON_IsString(value), "the report has no text at %s", path);
    return value->valuestring;
}

void assert_only_cause(outcome_t outcome, const char *cause)
{
    cr_assert_eq(cJSON_GetArraySize(json_find(outcome.report, "causes")), 1, "not one cause:\n%s",
                 outcome.output);
    cr_assert_str_eq(string_at(outcome.report, "causes.0"), cause, "not %s:\n%s", cause, outcome.output);
}

outcome_t run_copy(const char *options)
{
    return run_scenario("'firmware': { 'source': 'firmware' }, 'sensor': { 'model': 'parallel' }, 'run': { "
                        "'frames': 4, 'timeout': '300 ms' }",
                        options);
}

const char *tshark(const char *filter, const char *field)
{
    outcome_t outcome = run_program(
        (const char *[]){"tshark", "-r", "usb.pcap", "-Y", filter, "-T", "fields", "-e", field, NULL});
    assert_status(outcome, 0);
    return starts_with(outcome.output, "Running as user") ? strchr(outcome.output, '\n') + 1 : outcome.output;
}
