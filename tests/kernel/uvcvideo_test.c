/* `make test-kernel`: Linux's own uvcvideo, in a QEMU guest, on the other end of camsim serve. */
#include <signal.h>

#include "support/fates.h"

PRODUCT_SUITE(uvcvideo);

static outcome_t boot_guest(const char *scenario, const char *job)
{
    pid_t server = start_program(
        (const char *[]){CAMSIM, "serve", scenario, "--keep", "--report", "report.json", NULL}, "served");
    await_condition(access("camsim.sock", F_OK) == 0, "%s", contents_of("served")->chars);
    outcome_t guest = run_program((const char *[]){"timeout",
                                                   "120",
                                                   "qemu-system-x86_64",
                                                   "-accel",
                                                   "tcg",
                                                   "-m",
                                                   "512",
                                                   "-nic",
                                                   "none",
                                                   "-nodefaults",
                                                   "-display",
                                                   "none",
                                                   "-no-reboot",
                                                   "-serial",
                                                   "stdio",
                                                   "-kernel",
                                                   (BUILD "/guest/vmlinuz"),
                                                   "-initrd",
                                                   (BUILD "/guest/initrd"),
                                                   "-append",
                                                   string_of("console=ttyS0 panic=-1 quiet %s", job),
                                                   "-device",
                                                   "virtio-serial-pci",
                                                   "-chardev",
                                                   "socket,id=usb,path=camsim.sock",
                                                   "-device",
                                                   "virtserialport,chardev=usb",
                                                   "-chardev",
                                                   "file,id=out,path=frames",
                                                   "-device",
                                                   "virtserialport,chardev=out",
                                                   NULL});
    kill(server, SIGTERM);
    guest.report = await_program(server, "served").report;
    assert_contains(guest.output, "The guest is done.");
    assert_contains(guest.output, "uvcvideo");
    return guest;
}

/* uvcvideo delivers none but whole frames. */
static void capture(const camera_fault_t *fault)
{
    write_uvc_fault(fault);
    boot_guest("case.json", "capture");
    const text_t *frames = contents_of("frames");
    cr_assert(frames->length % FATE_BYTES == 0 && folder_create("got"));
    for (size_t i = 0; i < frames->length / FATE_BYTES; i++)
        cr_assert(file_write(string_of("got/%03zu.raw", i), frames->chars + i * FATE_BYTES, FATE_BYTES));
}

Test(uvcvideo, binds_the_camera_and_captures_the_sensors_frames)
{
    capture(&(camera_fault_t){0});
    const text_t *frames = contents_of("frames");
    cr_assert(
        memmem(frames->chars, frames->length, contents_of("pictures.raw")->chars, FATE_FRAMES * FATE_BYTES));
}

Test(uvcvideo, v4l2_compliance_passes)
{
    outcome_t guest = boot_guest(ROOT "/scenarios/fx3/720p30.json", "compliance");
    assert_contains(guest.output, "Total for uvcvideo device /dev/video0: ");
    assert_contains(guest.output, ", Failed: 0,");
}

Test(uvcvideo, its_model_gives_each_frame_the_same_fate)
{
    unsigned spoiling = 0;
    for (const camera_fault_t *fault = uvc_faults; fault->name; fault++) {
        capture(fault);
        spoiling += assert_same_fates(fault->name, "--set host.driver=uvcvideo") < FATE_FRAMES;
    }
    cr_assert_geq(spoiling, 5);
}
