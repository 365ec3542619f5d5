/* `make bench`: camsim beside its baselines, as ratios within one run. Each time is the best of several
 * rounds, and the contestants take turns, so that a busy moment on the machine cannot favour one of them. */
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define MOST_TIMES_FLOOR  4.0 /* against a regression; docs/performance.md says why it is not 2 */
#define MOST_WHEN_POLLING 0.2 /* of real time */
#define MOST_MEGABYTES    100.0
#define MOST_GROWTH       1.1 /* of memory, over ten times the frames */

#define MOST_START_MS      50.0
#define MOST_TENFOLD       15.0 /* a larger picture no longer fits the caches */
#define MOST_SWEEP_SECONDS 30.0

#define VISION_FRAME_RATE     30.66
#define MOST_OF_REAL_TIME     0.1
#define MOST_VISION_MEGABYTES 300.0
#define MOST_TIMES_BARE       1.5

#define FX2LP_FRAME_RATE        11.43
#define MOST_OF_FX2LP_REAL_TIME (1 / 3.0)

typedef struct {
    const char *name;
    int frames, rounds;
    char *command[12];
    int status; /* that it must end with */
    double seconds, megabytes;
} contestant_t;

static const char *scenarios, *programs;

static char *in_folder(const char *folder, const char *name)
{
    static char paths[48][4096];
    static size_t count;
    snprintf(paths[count], sizeof paths[0], "%s/%s", folder, name);
    return paths[count++];
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* camsim exits with 0 only if every frame was intact. */
static void measure(contestant_t *contestant)
{
    double start = now();
    pid_t child = fork();
    if (child == 0) {
        int nowhere = open("/dev/null", O_WRONLY);
        dup2(nowhere, STDOUT_FILENO);
        dup2(nowhere, STDERR_FILENO);
        execvp(contestant->command[0], contestant->command);
        _exit(127);
    }
    int status = -1;
    struct rusage usage;
    if (wait4(child, &status, 0, &usage) != child || status != contestant->status << 8) {
        fprintf(stderr, "bench: \"%s\" failed\n", contestant->name);
        exit(2);
    }
    double seconds = now() - start;
    if (contestant->seconds == 0 || seconds < contestant->seconds)
        contestant->seconds = seconds;
    double megabytes = (double)usage.ru_maxrss * 1024 / 1e6;
    if (contestant->megabytes == 0 || megabytes < contestant->megabytes) /* a first round may compile */
        contestant->megabytes = megabytes;
}

static bool verdict(const char *what, double value, double most)
{
    printf("%-52s %7.3f  (at most %g: %s)\n", what, value, most, value <= most ? "met" : "MISSED");
    return value <= most;
}

static void race(const char *title, contestant_t *all, int count, double frame_rate)
{
    for (int round = 0; round < all[0].rounds; round++)
        for (int i = 0; i < count; i++)
            if (round < all[i].rounds)
                measure(&all[i]);

    printf("\n%-32s %7s %9s %12s %14s %8s\n", title, "frames", "seconds", "x real time", "x first's time",
           "MB");
    for (const contestant_t *one = all; one < all + count; one++)
        printf("%-32s %7d %9.3f %12.3f %14.2f %8.1f\n", one->name, one->frames, one->seconds,
               one->frames / frame_rate / one->seconds,
               one->seconds / one->frames / (all[0].seconds / all[0].frames), one->megabytes);
    puts("");
}

static bool race_fx3(char *camsim)
{
    enum {
        FLOOR,
        FAST,
        LONG,
        POLLING,
        COUNT = 10
    };
    char *scenario = in_folder(scenarios, "720p30.json");
    contestant_t all[COUNT] = {
        {"copy floor", 300, 20, {in_folder(programs, "copy_floor_720p")}},
        {"camsim", 300, 20, {camsim, "run", scenario, "--report", "/dev/null"}},
        {"camsim", 3000, 1, {camsim, "run", scenario, "--report", "/dev/null", "--set", "run.frames=3000"}},
        {"camsim, polling firmware",
         300,
         3,
         {camsim, "run", scenario, "--set", "firmware.builtin=fx3-uvc-polling"}},
        {"camsim --wave FST", 300, 3, {camsim, "run", scenario, "--wave", in_folder(programs, "wave.fst")}},
        {"camsim --pcap", 300, 3, {camsim, "run", scenario, "--pcap", "/dev/null"}},
        {"camsim --html", 300, 3, {camsim, "run", scenario, "--html", "/dev/null"}},
        {"camsim --engine step",
         10,
         2,
         {camsim, "run", scenario, "--engine", "step", "--set", "run.frames=10"}},
        {"bare path in Verilator", 10, 2, {in_folder(programs, "bare_path")}},
        {"bare path in SystemC", 1, 2, {in_folder(programs, "bare_systemc")}},
    };
    race("FX3, 720p30", all, COUNT, 30);
    bool met =
        verdict("camsim's time over the floor's", all[FAST].seconds / all[FLOOR].seconds, MOST_TIMES_FLOOR);
    met &= verdict("polling firmware's time over the camera's", all[POLLING].seconds / 10, MOST_WHEN_POLLING);
    met &= verdict("memory at 3,000 frames, in MB", all[LONG].megabytes, MOST_MEGABYTES);
    return verdict("memory at 3,000 frames over that at 300", all[LONG].megabytes / all[FAST].megabytes,
                   MOST_GROWTH) &&
           met;
}

/* Some of the sweep's stalls lose a frame, so it ends with 1. */
static bool race_sweep(char *camsim)
{
    char *scenario = in_folder(scenarios, "stall.json");
    contestant_t all[] = {
        {"copy floor", 300, 3, {in_folder(programs, "copy_floor_720p")}},
        {"camsim, one point", 10, 3, {camsim, "run", scenario}},
        {"camsim sweep on two cores",
         10000,
         1,
         {camsim, "sweep", scenario, "--vary", "events.0.for=0.5ms:5.375ms:125us", "--vary",
          "events.0.at.line=0:768:32", "-j2", "--csv", "/dev/null"},
         .status = 1},
    };
    race("Sweep, 1,000 points of 720p30", all, 3, 30);
    return verdict("the sweep's time, in seconds", all[2].seconds, MOST_SWEEP_SECONDS);
}

static bool race_crosslinku(char *camsim)
{
    enum {
        FAST = 1,
        LARGE,
        COUNT = 5
    };
    char *scenario = in_folder(scenarios, "1080p.json");
    contestant_t all[COUNT] = {
        {"copy floor", 300, 8, {in_folder(programs, "copy_floor_1080p")}},
        {"camsim", 300, 8, {camsim, "run", scenario}},
        {"camsim at 3280x2160 (for memory)",
         30,
         1,
         {camsim, "run", scenario, "--set", "run.frames=30", "--set", "host.features.Width=3280", "--set",
          "host.features.Height=2160"}},
        {"camsim, portable kernels",
         30,
         2,
         {"env", "CAMSIM_PORTABLE=1", camsim, "run", scenario, "--set", "run.frames=30"}},
        {"camsim --engine step",
         10,
         1,
         {camsim, "run", scenario, "--engine", "step", "--set", "run.frames=10"}},
    };
    race("CrossLinkU-NX, 1080p YUV422", all, COUNT, VISION_FRAME_RATE);
    bool met = verdict("camsim's time over the camera's", all[FAST].seconds / (300 / VISION_FRAME_RATE),
                       MOST_OF_REAL_TIME);
    return verdict("memory at 3280x2160, in MB", all[LARGE].megabytes, MOST_VISION_MEGABYTES) && met;
}

/* Before its three counted frames, camsim clocks the blocks through one more. */
static bool race_rtl(char *camsim)
{
    enum {
        BARE,
        ALL,
        COUNT = 5
    };
    char *scenario = in_folder(scenarios, "1080p.json");
#define RTL_RUN(...) {camsim, "run", scenario, "--set", "run.frames=3", "--set", __VA_ARGS__}
    contestant_t all[COUNT] = {
        {"bare Verilator loop", 4, 7, {in_folder(programs, "bare_blocks"), "4"}},
        {"camsim, all blocks as RTL", 4, 7, RTL_RUN("rtl=all")},
        {"camsim, all in lockstep", 4, 2, RTL_RUN("rtl=all", "--set", "lockstep=true")},
        {"camsim, the debayer as RTL", 4, 2, RTL_RUN("rtl=debayer")},
        {"camsim, the IEBM as RTL", 4, 2, RTL_RUN("rtl=iebm")},
    };
    race("RTL, 1080p YUV422", all, COUNT, VISION_FRAME_RATE);
    return verdict("all-RTL's time over the bare loop's", all[ALL].seconds / all[BARE].seconds,
                   MOST_TIMES_BARE);
}

/* The cores' program takes the chip about a second, and counts as one frame. */
static bool race_fx2lp(char *camsim)
{
    char *scenario = in_folder(scenarios, "ibis5.json"), *program = in_folder(programs, "checksum.ihx");
    contestant_t cameras[] = {
        {"copy floor, of 720p", 300, 5, {in_folder(programs, "copy_floor_720p")}},
        {"camsim", 30, 5, {camsim, "run", scenario}},
        {"camsim --engine step",
         3,
         1,
         {camsim, "run", scenario, "--engine", "step", "--set", "run.frames=3"}},
    };
    race("FX2LP, 1280x1024 at 10 bits", cameras, 3, FX2LP_FRAME_RATE);
    contestant_t cores[] = {
        {"s51", 1, 2, {"s51", "-t", "C52", "-e", "break xram w 0xFFFF", "-e", "run", "-e", "quit", program}},
        {"camsim's core", 1, 5, {in_folder(programs, "bare_core"), program}},
    };
    race("8051, one program", cores, 2, 1);
    return verdict("camsim's time over the camera's", cameras[1].seconds / (30 / FX2LP_FRAME_RATE),
                   MOST_OF_FX2LP_REAL_TIME);
}

static char *with_events(int count)
{
    char name[32];
    snprintf(name, sizeof name, "events-%d.json", count);
    char *path = in_folder(programs, name);
    FILE *file = fopen(path, "w");
    fputs("{ \"platform\": \"fx3\", \"sensor\": { \"width\": 1280 }, \"run\": { \"frames\": 30 }, "
          "\"events\": [",
          file);
    for (int i = 0; i < count; i++)
        fprintf(file, "{ \"at\": \"%d ns\", \"do\": \"host_stall\", \"for\": \"100 ns\" },\n",
                i * (1000000000 / count));
    fputs("] }\n", file);
    fclose(file);
    return path;
}

/* 4048x2280 has ten times the pixels of 720p. */
static bool race_growth(char *camsim)
{
    char *scenario = in_folder(scenarios, "720p30.json");
    contestant_t all[] = {
        {"camsim", 30, 5, {camsim, "run", scenario, "--set", "run.frames=30"}},
        {"one frame, from the cache", 1, 5, {camsim, "run", scenario, "--set", "run.frames=1"}},
        {"10,000 events", 30, 3, {camsim, "run", with_events(10000)}},
        {"100,000 events", 30, 3, {camsim, "run", with_events(100000)}},
        {"4048x2280", 30, 3, {camsim, "run", in_folder(scenarios, "large.json")}},
    };
    race("Start and growth, FX3", all, 5, 30);
    bool met = verdict("a cached run of one frame, in ms", 1000 * all[1].seconds, MOST_START_MS);
    met &= verdict("time for ten times the events", all[3].seconds / all[2].seconds, MOST_TENFOLD);
    met &= verdict("memory for ten times the events", all[3].megabytes / all[2].megabytes, MOST_TENFOLD);
    met &= verdict("time for ten times the picture", all[4].seconds / all[0].seconds, MOST_TENFOLD);
    return verdict("memory for ten times the picture", all[4].megabytes / all[0].megabytes, MOST_TENFOLD) &&
           met;
}

int main(int argc, char **argv)
{
    if (argc != 4) {
        fputs("Usage: bench CAMSIM SCENARIO_FOLDER PROGRAM_FOLDER\n", stderr);
        return 2;
    }
    scenarios = argv[2];
    programs = argv[3];
    bool met = race_fx3(argv[1]);
    met &= race_growth(argv[1]);
    met &= race_sweep(argv[1]);
    met &= race_crosslinku(argv[1]);
    met &= race_rtl(argv[1]);
    met &= race_fx2lp(argv[1]);
    return met ? 0 : 1;
}
