#include "cli/request.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli/job.h"
#include "cli/progress.h"
#include "core/files.h"
#include "report/html/html.h"
#include "report/pcap.h"

const char request_help[] =
    "  --set KEY=VALUE      override a key, by its dotted path\n"
    "  --engine fast|step   skip ahead (the default), or tick every clock\n"
    "  --report FILE        write the report as JSON\n"
    "  --junit FILE         write the results as JUnit XML\n"
    "  --html FILE          write a page with the findings, plots and pictures\n"
    "  --frames DIR         save each counted frame that the application received\n"
    "  --uart FILE          save the firmware's debug output\n"
    "  --wave FILE          write waveforms, to a .vcd or .fst file\n"
    "  --wave-window PART   only these: loss, loss=500us, frame=3, frame=3:5 or 100ms:110ms\n"
    "  --wave-clocks        add the pixel clock and the data bus; needs a window\n"
    "  --pcap FILE          write the USB transfers as a usbmon capture\n"
    "  --snaplen N          keep only the first N bytes of each bulk transfer\n";

static const char *const part_options[PART_COUNT] = {
    [PART_JSON] = "--report", [PART_JUNIT] = "--junit", [PART_UART] = "--uart", [PART_HTML] = "--html"};

void request_init(request_t *request)
{
    *request = (request_t){.batch = {.scenarios = &request->scenarios,
                                     .recording = {.snap_length = CAPTURE_WHOLE},
                                     .jobs = 1,
                                     .parts = {[PART_TEXT] = stdout}}};
}

static void close_parts(batch_t *batch)
{
    for (part_t part = PART_JSON; part < PART_COUNT; part++) {
        if (batch->parts[part])
            fclose(batch->parts[part]);
        batch->parts[part] = NULL;
    }
}

void request_free(request_t *request)
{
    close_parts(&request->batch);
    scenarios_free(&request->scenarios);
    strings_free(&request->overrides);
    strings_free(&request->inputs);
    strings_free(&request->claimed);
    strings_free(&request->claimed_by);
}

static exit_status_t read_recording_option(recording_t *recording, int code)
{
    if (code == OPTION_WAVE) {
        const char *extension = strrchr(path_name(optarg), '.');
        recording->wave = optarg;
        if (!extension || name_index((const char *[]){".vcd", ".fst", NULL}, extension) < 0)
            return complain("--wave %s: the name must end in .vcd or .fst, which chooses the format.",
                            optarg);
    } else if (code == OPTION_WAVE_WINDOW) {
        if (!window_parse(&recording->window, optarg))
            return complain("--wave-window takes loss, loss=TIME, frame=N, frame=FIRST:LAST, or two times "
                            "from power-on such as 100ms:110ms; not \"%s\".",
                            optarg);
    } else if (code == OPTION_WAVE_CLOCKS) {
        recording->clocks = true;
    } else if (code == OPTION_PCAP) {
        recording->pcap = optarg;
    } else {
        char *end;
        unsigned long length = strtoul(optarg, &end, 10);
        recording->snap_length = (uint32_t)MIN(length, CAPTURE_WHOLE - 1);
        if (!isdigit((uint8_t)*optarg) || *end)
            return complain("--snaplen takes a number of bytes, not \"%s\".", optarg);
    }
    return EXIT_PASSED;
}

exit_status_t request_read_option(request_t *request, int code, char **argv, const struct option *options)
{
    batch_t *batch = &request->batch;
    if (code == OPTION_SET)
        strings_add(&request->overrides, "%s", optarg);
    else if (code == OPTION_ENGINE)
        return read_engine(optarg, &batch->options.engine);
    else if (code >= OPTION_REPORT && code <= OPTION_HTML)
        request->paths[PART_JSON + code - OPTION_REPORT] = optarg;
    else if (code == OPTION_FRAMES)
        batch->options.frames_folder = optarg;
    else if (code >= OPTION_WAVE && code <= OPTION_SNAP_LENGTH)
        return read_recording_option(&batch->recording, code);
    else if (code == 'h')
        request->wants_help = true;
    else
        return complain_of_option(code, argv, options);
    return EXIT_PASSED;
}

bool request_claim_file(request_t *request, const char *option, const char *path)
{
    if (path && strcmp(path, "-") == 0)
        return !complain("%s takes a file's name. For standard output, give /dev/stdout.", option);
    if (!spares_inputs(option, path, request->scenarios.items, request->scenarios.count, &request->inputs))
        return false;
    for (size_t i = 0; path && !starts_with(path, "/dev/") && i < request->claimed.count; i++)
        if (is_same_file(path, request->claimed.items[i]))
            return !complain("%s and %s name the same file.", request->claimed_by.items[i], option);
    if (path && !output_is_possible(path))
        return !complain("%s: cannot write to %s: %s.", option, path, strerror(errno));
    if (path) {
        strings_add(&request->claimed, "%s", path);
        strings_add(&request->claimed_by, "%s", option);
    }
    return true;
}

static bool claim_for_each_scenario(request_t *request, const char *option, const char *path)
{
    bool ok = true;
    for (size_t i = 0; ok && path && i < request->scenarios.count; i++) {
        char *file = job_file(&request->batch, i, path);
        ok = request_claim_file(request, option, file);
        free(file);
    }
    return ok;
}

static exit_status_t check_recording(const recording_t *recording)
{
    if (!recording->wave && (recording->clocks || recording->window.kind != WINDOW_ALL))
        return complain("--wave-window and --wave-clocks need --wave FILE.");
    if (recording->clocks && recording->window.kind == WINDOW_ALL)
        return complain("--wave-clocks writes megabytes for each millisecond. Give a --wave-window too, such "
                        "as loss=50us.");
    if (!recording->pcap && recording->snap_length != CAPTURE_WHOLE)
        return complain("--snaplen needs --pcap FILE.");
    return EXIT_PASSED;
}

bool request_reset_batch(request_t *request)
{
    batch_t *batch = &request->batch;
    close_parts(batch);
    memset(batch->by_result, 0, sizeof batch->by_result);
    batch->simulated_seconds = 0;
    for (part_t part = PART_JSON; part < PART_COUNT; part++)
        if (request->paths[MIN(part, PART_HTML)] && !(batch->parts[part] = tmpfile()))
            return !complain("cannot write to a temporary file: %s.", strerror(errno));
    return true;
}

exit_status_t request_prepare(request_t *request, char *const *paths, int count)
{
    const batch_t *batch = &request->batch;
    bool ok = check_recording(&batch->recording) == EXIT_PASSED &&
              scenarios_load(&request->scenarios, paths, count, &request->overrides);
    for (size_t i = 0; ok && i < request->scenarios.count; i++)
        scenario_list_inputs(&request->scenarios.items[i], &request->inputs);
    for (part_t part = PART_JSON; part < PART_COUNT; part++)
        ok = ok && request_claim_file(request, part_options[part], request->paths[part]);
    ok = ok && claim_for_each_scenario(request, "--wave", batch->recording.wave) &&
         claim_for_each_scenario(request, "--pcap", batch->recording.pcap) && request_reset_batch(request);
    const char *folder = batch->options.frames_folder;
    if (ok && folder && (!*folder || !folder_create(folder)))
        return complain("--frames: cannot write to \"%s\": %s.", folder, strerror(*folder ? errno : ENOENT));
    return ok ? EXIT_PASSED : EXIT_BAD_INPUT;
}

static bool save_part(const request_t *request, part_t part)
{
    const batch_t *batch = &request->batch;
    bool several = batch->scenarios->count > 1, is_list = part == PART_JSON && several;
    output_t output;
    if (fflush(batch->parts[part]) != 0 || ferror(batch->parts[part]) ||
        !output_open(&output, request->paths[part]))
        return false;
    if (part == PART_JUNIT)
        junit_write_start(output.stream, batch->by_result);
    if (part == PART_HTML) {
        rewind(batch->parts[PART_HTML_INDEX]);
        html_write_start(output.stream, batch->by_result,
                         several || batch->scenarios->from_folder ? batch->parts[PART_HTML_INDEX] : NULL);
    }
    fputs(is_list ? "[\n" : "", output.stream);
    rewind(batch->parts[part]);
    file_copy_stream(batch->parts[part], output.stream);
    fputs(is_list ? "\n]\n" : part == PART_JSON ? "\n" : "", output.stream);
    if (part == PART_JUNIT)
        junit_write_end(output.stream);
    if (part == PART_HTML)
        html_write_end(output.stream);
    return output_commit(&output);
}

exit_status_t request_save(request_t *request, exit_status_t status)
{
    if (status == EXIT_BAD_INPUT)
        return status;
    for (part_t part = PART_JSON; part < PART_COUNT; part++)
        if (request->paths[part] && !save_part(request, part))
            status = complain("%s: cannot write to %s: %s.", part_options[part], request->paths[part],
                              strerror(errno));
    return request->batch.output_failed ? EXIT_BAD_INPUT : status;
}

exit_status_t request_run_and_save(request_t *request)
{
    batch_t *batch = &request->batch;
    double started = wall_seconds();
    exit_status_t status = batch_run(batch);
    double seconds = wall_seconds() - started;
    if (status != EXIT_BAD_INPUT && batch->scenarios->count > 1)
        printf("%zu passed, %zu failed\n", batch->by_result[RESULT_PASS],
               batch->by_result[RESULT_FAIL] + batch->by_result[RESULT_ERROR]);
    fflush(stdout);
    if (status != EXIT_BAD_INPUT && batch->simulated_seconds > 0)
        fprintf(stderr, "Simulated %.3g s in %.2f s (%.1f x real time).\n", batch->simulated_seconds, seconds,
                batch->simulated_seconds / seconds);
    return request_save(request, status);
}
