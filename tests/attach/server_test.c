/* The server against clients that are written from the protocol's description, sound and unsound; and exec's
 * care for its command. */
#include <arpa/inet.h>
#include <errno.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "support/product.h"

#define STREAM ROOT "/scenarios/fx2lp/bulk-rate.json"
#define CAMERA ROOT "/scenarios/fx3/720p30.json"

PRODUCT_SUITE(server);

static uint8_t data[1 << 20];

static pid_t start_server(const char *option)
{
    pid_t server = start_program(
        (const char *[]){CAMSIM, "serve", (STREAM), "--report", "report.json", option, NULL}, "output");
    await_condition(strstr(text_string(contents_of("output")), "Serving"), "%s",
                    contents_of("output")->chars);
    return server;
}

static int dial(void)
{
    int client = socket(AF_UNIX, SOCK_STREAM, 0);
    cr_assert_eq(connect(client, (struct sockaddr *)&(struct sockaddr_un){AF_UNIX, "camsim.sock"},
                         sizeof(struct sockaddr_un)),
                 0);
    return client;
}

static void say(int client, const void *bytes, size_t length)
{
    send(client, bytes, length, MSG_NOSIGNAL);
}

/* Returns the reply's status. */
static uint32_t ask_for_device(int client, const char *bus_id)
{
    char request[40] = "\x01\x11\x80\x03";
    uint32_t reply[80];
    snprintf(request + 8, 32, "%s", bus_id);
    say(client, request, sizeof request);
    cr_assert_eq(recv(client, reply, 8, MSG_WAITALL), 8);
    cr_assert_eq(ntohl(reply[0]), 0x01110003);
    if (!reply[1])
        cr_assert_eq(recv(client, reply + 2, 312, MSG_WAITALL), 312);
    return ntohl(reply[1]);
}

/* The server may not yet have seen the last one go. */
static int import(void)
{
    int client;
    await_condition(ask_for_device(client = dial(), "99-1") == 0 || close(client), "the device stays busy");
    return client;
}

static void send_header(int client, const uint32_t words[10], const char *setup)
{
    uint32_t header[12] = {0};
    for (int i = 0; i < 10; i++)
        header[i] = htonl(words[i]);
    memcpy(header + 10, setup ? setup : "\0\0\0\0\0\0\0", 8);
    say(client, header, sizeof header);
}

#define SUBMIT_IN(client, sequence, endpoint, length)                                                        \
    send_header(client, (uint32_t[10]){1, sequence, 0, 1, endpoint, 0, length}, NULL)

/* Returns the status, and skips the data. */
static int32_t expect_reply(int client, uint32_t command, uint32_t sequence)
{
    uint32_t header[12];
    cr_assert_eq(recv(client, header, sizeof header, MSG_WAITALL), sizeof header);
    cr_assert(ntohl(header[0]) == command && ntohl(header[1]) == sequence, "%u for %u", ntohl(header[0]),
              ntohl(header[1]));
    if (header[6])
        cr_assert_eq(recv(client, data, ntohl(header[6]), MSG_WAITALL), ntohl(header[6]));
    return (int32_t)ntohl(header[5]);
}

static void assert_hangs_up(int client)
{
    cr_assert_leq(recv(client, &(char){0}, 1, 0), 0);
    close(client);
}

static void assert_still_streams(void)
{
    int client = import();
    SUBMIT_IN(client, 1, 2, 65536);
    cr_assert_eq(expect_reply(client, 3, 1), 0);
    close(client);
}

Test(server, survives_truncated_oversized_and_out_of_order_messages)
{
    pid_t server = start_server("--keep");
    int client = dial();
    SUBMIT_IN(client, 1, 2, 512); /* before an import */
    assert_hangs_up(client);
    cr_assert_eq(ask_for_device(client = dial(), "1-1"), 4);
    assert_hangs_up(client);
    for (int idle = 0; idle < 40; idle++)
        say(dial(), "\x01\x11\x80", 3);

    static const uint32_t unsound[][10] = {{0x01118003},
                                           {3, 1},
                                           {1, 1, 0, 1, 2, 0, 0x7FFFFFFF},
                                           {1, 1, 0, 0, 2, 0, 0xFFFFFFFF},
                                           {1, 1, 0, 1, 2, 0, 512, 0, 1000000},
                                           {1, 1, 0, 7, 2},
                                           {1, 1, 0, 1, 99}};
    for (size_t i = 0; i < COUNT_OF(unsound); i++) {
        send_header(client = import(), unsound[i], NULL);
        assert_hangs_up(client);
    }
    send_header(client = import(), (uint32_t[10]){1, 1, 0, 0, 2, 0, 4096}, NULL); /* and no data */
    cr_assert_eq(ask_for_device(dial(), "99-1"), 2);
    close(client);

    send_header(client = import(), (uint32_t[10]){2, 1, 0, 0, 0, 77}, NULL);
    cr_assert_eq(expect_reply(client, 4, 1), 0);
    SUBMIT_IN(client, 2, 9, 512);
    cr_assert_eq(expect_reply(client, 3, 2), -ENOENT);
    send_header(client, (uint32_t[10]){1, 3, 0, 1, 0, 0, 2}, "\x80\x06\x00\x01\x00\x00\x12\x00");
    cr_assert_eq(expect_reply(client, 3, 3), -EINVAL);
    close(client);
    assert_still_streams();
    kill(server, SIGTERM);
    assert_status(await_program(server, "output"), 0);
    cr_assert(access("camsim.sock", F_OK) != 0);
}

Test(server, an_unlinked_transfer_gets_no_reply_of_its_own)
{
    pid_t server = start_server(NULL);
    int client = import();
    send_header(client, (uint32_t[10]){1, 1}, "\x02\x03\x00\x00\x82\x00\x00\x00"); /* halts the endpoint */
    cr_assert_eq(expect_reply(client, 3, 1), 0);
    SUBMIT_IN(client, 2, 2, 512);
    cr_assert_eq(expect_reply(client, 3, 2), -EPIPE);
    send_header(client, (uint32_t[10]){1, 3}, "\x02\x01\x00\x00\x82\x00\x00\x00");
    cr_assert_eq(expect_reply(client, 3, 3), 0);
    for (uint32_t sequence = 4; sequence < 10; sequence++) /* four seconds' worth */
        SUBMIT_IN(client, sequence, 2, 30000000);
    for (uint32_t sequence = 10; sequence < 16; sequence++)
        send_header(client, (uint32_t[10]){2, sequence, 0, 0, 0, 19 - sequence}, NULL);
    for (uint32_t sequence = 10; sequence < 16; sequence++)
        cr_assert_eq(expect_reply(client, 4, sequence), -ECONNRESET);
    close(client);
    assert_status(await_program(server, "output"), 0); /* by itself, as its client is done */
}

Test(server, stays_within_its_memory_for_a_client_that_asks_for_too_much_and_dies)
{
    pid_t server = start_server("--keep");
    int client = import();
    for (uint32_t sequence = 1; sequence <= 2000; sequence++)
        SUBMIT_IN(client, sequence, 2, 1 << 20);
    uint32_t header[12];
    while (recv(client, header, sizeof header, MSG_WAITALL) == sizeof header && header[6])
        cr_assert_eq(recv(client, data, sizeof data, MSG_WAITALL), sizeof data);
    cr_assert_eq((int32_t)ntohl(header[5]), -ENOMEM);
    close(client);
    assert_still_streams();
    kill(server, SIGINT);
    outcome_t outcome = await_program(server, "output");
    assert_status(outcome, 0);
    cr_assert(cJSON_IsTrue(json_find(outcome.report, "ledger.balanced")));
    struct rusage usage;
    getrusage(RUSAGE_CHILDREN, &usage);
    cr_assert_lt(usage.ru_maxrss, 500L * 1024);
}

/* In a network of its own, which has nothing but its loopback. */
Test(server, debians_usbip_lists_the_camera_over_tcp_and_another_address_gets_a_warning)
{
    const char *script = "ip link set lo up; \"$0\" serve \"$1\" $2 & until /usr/sbin/usbip list -r "
                         "127.0.0.1; do sleep 0.1; done; "
                         "ss -Hltn; kill $!; wait $!";
    outcome_t local = run_program((const char *[]){"unshare", "--map-root-user", "--net", "sh", "-c", script,
                                                   CAMSIM, (CAMERA), "--tcp 3240", NULL});
    assert_status(local, 0);
    assert_contains(local.output, "99-1: ");
    assert_contains(local.output, "(1209:0001)");
    assert_contains(local.output, "(0e/02/00)");
    assert_contains(local.output, " 127.0.0.1:3240 ");
    cr_assert(!strstr(local.output, "authentication"));
    outcome_t open = run_program((const char *[]){"unshare", "--map-root-user", "--net", "sh", "-c", script,
                                                  CAMSIM, (CAMERA), "--listen 0.0.0.0", NULL});
    assert_contains(open.output, "no authentication");
}

Test(server, leaves_a_file_at_its_path_alone)
{
    write_text("camsim.sock", "precious");
    assert_status(camsim("serve " CAMERA), 2);
    cr_assert_str_eq(contents_of("camsim.sock")->chars, "precious");
}

static outcome_t exec_script(const char *script)
{
    cr_assert(folder_create("temporary"));
    setenv("TMPDIR", string_of("%s/temporary", getcwd((char[4096]){0}, 4096)), 1);
    return run_program(
        (const char *[]){"env", "LC_ALL=POSIX", CAMSIM, "exec", (CAMERA), "--", "sh", "-c", script, NULL});
}

static void assert_nothing_is_left(void)
{
    pid_t process = (pid_t)strtol(contents_of("pid")->chars, NULL, 10);
    await_condition(kill(process, 0) != 0 && rmdir("temporary") == 0, "something is left");
}

Test(server, exec_passes_on_the_status_and_leaves_no_process_or_socket)
{
    assert_status(exec_script("exit 7"), 7);
    assert_status(exec_script("kill -SEGV $$"), 128 + SIGSEGV);
    assert_status(camsim("exec " CAMERA " -- no-such-program"), 127);
    assert_status(camsim("exec " CAMERA), 2);
    assert_status(
        exec_script("test -S \"$CAMSIM_SOCKET\" -a $LC_ALL = POSIX && { setsid sleep 1000 & echo $! >pid; }"),
        0);
    assert_nothing_is_left();
}

Test(server, exec_leaves_nothing_when_it_is_killed)
{
    assert_status(
        exec_script("echo $$ >pid; kill -KILL $(cut -d ' ' -f 4 /proc/$PPID/stat); exec sleep 1000 >&- 2>&-"),
        128 + SIGKILL);
    assert_nothing_is_left();
}

Test(server, exec_does_not_start_the_command_for_firmware_that_does_not_build)
{
    copy_firmware("fx3-uvc");
    patch_firmware("stream.c", "static CyU3PTimer", "static Unheard");
    write_scenario("case.json", "'firmware': { 'source': 'firmware' }");
    assert_status(camsim("exec case.json -- touch started"), 3);
    cr_assert(access("started", F_OK) != 0);
}
