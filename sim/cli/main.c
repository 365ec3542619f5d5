#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli/cli.h"
#include "cli/interrupt.h"
#include "cli/version.h"

static const struct {
    const char *name;
    exit_status_t (*run)(int argc, char **argv);
    const char *purpose;
} commands[] = {
    {"run", command_run, "run scenarios and check their expectations"},
    {"view", command_view, "run a scenario in a window"},
    {"check", command_check, "validate a scenario and print each stage's budget"},
    {"sweep", command_sweep, "run a scenario over a grid of values"},
    {"margin", command_margin, "find the last value of a key at which a scenario passes"},
    {"init", command_init, "write a first scenario for a firmware folder"},
    {"exec", command_exec, "run a libusb program with the camera plugged in"},
    {"serve", command_serve, "export the camera over USB/IP"},
    {"gpif", command_gpif, "compile a GPIF II state machine to a header, or decode one"},
};

static void print_help(FILE *out)
{
    fputs("Usage: camsim COMMAND [ARGUMENT...]\n"
          "Simulates a USB camera from sensor to application, with its real firmware running.\n\n",
          out);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(out, "  %-8s%s\n", commands[i].name, commands[i].purpose);
    fputs("\n\"camsim COMMAND --help\" says more.\n"
          "Exit status: 0 every expectation held, 1 one failed, 2 bad input, 3 a run could not finish.\n",
          out);
}

static exit_status_t dispatch(int argc, char **argv)
{
    const char *names[COUNT_OF(commands) + 1] = {NULL};
    if (name_index((const char *[]){"--help", "-h", "help", NULL}, argv[0]) >= 0) {
        print_help(stdout);
        return EXIT_PASSED;
    }
    if (strcmp(argv[0], "--version") == 0) {
        puts("camsim " VERSION);
        return EXIT_PASSED;
    }
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        names[i] = commands[i].name;
        if (strcmp(argv[0], names[i]) == 0)
            return commands[i].run(argc, argv);
    }
    text_t suggestion = {0};
    text_add_suggestion(&suggestion, names, argv[0]);
    complain("\"%s\" is not a command. %s", argv[0], suggestion.chars);
    text_free(&suggestion);
    return EXIT_BAD_INPUT;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_help(stderr);
        return EXIT_BAD_INPUT;
    }
    exit_status_t status = dispatch(argc - 1, argv + 1);
    if (fflush(stdout) != 0 || ferror(stdout))
        return (int)complain("cannot write the output: %s.", strerror(errno));
    interrupt_pass_on();
    return (int)status;
}
