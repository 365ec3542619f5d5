/* camsim gpif compile, camsim gpif decode */
#include <errno.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "cli/cli.h"
#include "core/files.h"
#include "fx2lp/waveform.h"
#include "fx3/gpif/design.h"

#define MAX_INPUT_BYTES ((size_t)4 * 1024 * 1024)

static const char help[] =
    "Usage: camsim gpif compile MACHINE.gpif [-o HEADER.h]\n"
    "       camsim gpif decode HEADER.h [--dot] [-D NAME[=VALUE]]... [-o FILE]\n"
    "Turns a GPIF II state machine in text into the header that CyU3PGpifLoad takes, and back.\n"
    "decode also reads FX2LP waveforms: the C file of GPIF Designer, or the descriptors' bytes.\n\n"
    "  -o, --output FILE   write there instead of to standard output\n"
    "  --dot               decode to a Graphviz graph\n"
    "  -D, --define NAME   a macro for the header's #if lines\n\n"
    "Example: camsim gpif compile firmware-under-test/fx3-uvc/capture.gpif\n";

static const struct option options[] = {
    {"output", required_argument, NULL, 'o'},
    {"dot", no_argument, NULL, 'g'},
    {"define", required_argument, NULL, 'D'},
    {"help", no_argument, NULL, 'h'},
    {0},
};

typedef struct {
    const char *input, *output;
    bool dot;
    strings_t defines;
    gpif_design_t design;
    gpif_header_t header;
    text_t source, result, error;
} job_t;

static exit_status_t compile(job_t *job)
{
    if (!gpif_text_read(&job->design, job->input, job->source.chars, &job->error))
        return complain("%s", job->error.chars);
    if (!gpif_encode(&job->design, &job->header, &job->error))
        return complain("%s: %s", job->input, job->error.chars);
    gpif_header_write(&job->header, &job->result);
    return EXIT_PASSED;
}

static exit_status_t decode(job_t *job)
{
    if (!gpif_header_read(&job->header, &job->source, &job->defines, &job->error) ||
        !gpif_decode(&job->header, &job->design, &job->error))
        return complain("%s: %s", job->input, job->error.chars);
    (job->dot ? gpif_dot_write : gpif_text_write)(&job->design, &job->result);
    return EXIT_PASSED;
}

static exit_status_t convert(job_t *job, char **words, int count)
{
    int action = count ? name_index((const char *[]){"compile", "decode", NULL}, words[0]) : -1;
    if (action < 0 || count != 2)
        return complain("write \"gpif compile FILE\" or \"gpif decode FILE\". See --help.");
    job->input = words[1];
    if (!file_read(job->input, MAX_INPUT_BYTES, &job->source))
        return complain("%s: cannot be read: %s.", job->input, strerror(errno));
    uint8_t waveforms[WAVEFORM_COUNT * WAVEFORM_BYTES];
    unsigned found =
        action && !strstr(job->source.chars, "CyU3PGpif") ? waveforms_find(&job->source, waveforms) : 0;
    if (!found && strlen(job->source.chars) != job->source.length)
        return complain("%s: this is not a text file. Save it as UTF-8.", job->input);
    if (job->output && is_same_file(job->output, job->input))
        return complain("-o %s would overwrite the input. Name another file.", job->output);

    waveforms_write(waveforms, found, job->dot && found, &job->result);
    exit_status_t status = found ? EXIT_PASSED : action ? decode(job) : compile(job);
    if (status == EXIT_PASSED && !job->output)
        fputs(job->result.chars, stdout);
    else if (status == EXIT_PASSED && !file_write(job->output, job->result.chars, job->result.length))
        return complain("cannot write to %s: %s.", job->output, strerror(errno));
    return status;
}

exit_status_t command_gpif(int argc, char **argv)
{
    job_t *job = must_alloc(1, sizeof *job);
    int code;
    while ((code = getopt_long(argc, argv, ":o:D:h", options, NULL)) == 'o' || code == 'g' || code == 'D') {
        job->dot |= code == 'g';
        if (code == 'o')
            job->output = optarg;
        else if (code == 'D')
            strings_add(&job->defines, "%s", optarg);
    }
    exit_status_t status = EXIT_PASSED;
    if (code == 'h')
        fputs(help, stdout);
    else
        status =
            code == -1 ? convert(job, argv + optind, argc - optind) : complain_of_option(code, argv, options);

    strings_free(&job->defines);
    text_free(&job->source);
    text_free(&job->result);
    text_free(&job->error);
    free(job);
    return status;
}
