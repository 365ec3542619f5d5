/* The host's half of the DMA cases. Each blank line is where the case goes on to its next channel. */
#include "api_case.h"

PRODUCT_SUITE(api_dma);

Test(api_dma, single_channels_in_finite_override_and_suspended_transfers)
{
    /* clang-format off */
    check_case_with_host("single", "", "", (const step_t[]){
        WAITS("10 ms"), WRITES(1, "0102"),
        {"'do': 'bulk_write', 'endpoint': 1, 'data': 'EE', 'timeout': '2 ms'", "no_answer"}, /* one too many */
        READS(1, "0102"),

        WRITES(1, "101112"), READS(1, "111112"),

        WRITES(1, "A000"), WRITES(1, "A100"), READS(1, "A0"), WRITES(1, "A200"), READS(1, "A200"), WAITS("4 ms"),

        WRITES(1, "B0"), WRITES(1, "B1"),

        WRITES(1, "C0"), WRITES(1, "C1"), READS(1, "1122C1"),

        WRITES(2, "D0"), {0}});
    /* clang-format on */
}

Test(api_dma, many_to_one_one_to_many_and_multicast)
{
    /* clang-format off */
    check_case_with_host("multi", "", "", (const step_t[]){
        WRITES(1, "01"), WRITES(2, "0203"), READS(1, "0203"), READS(1, "01"), WAITS("1 ms"),
        WRITES(2, "04"), READS(1, "04"), WAITS("1 ms"),

        WRITES(2, "05"), READS(1, "05"),

        WAITS("4 ms"), WRITES(1, "10"), WRITES(1, "11"), READS(1, "11"), READS(2, "10"),

        WRITES(1, "20"), WRITES(1, "21"), WRITES(1, "22"), READS(1, "20"), READS(1, "22"), READS(2, "21"),

        WRITES(1, "30"), READS(1, "30"), WAITS("5 ms"), READS(2, "30"),
        WRITES(1, "31"), READS(2, "31"), {"'do': 'bulk_read', 'endpoint': 1, 'timeout': '2 ms'", "no_answer"},
        {0}});
    /* clang-format on */
}

Test(api_dma, descriptors_and_sockets_without_a_channel)
{
    check_case_with_host("sockets", "", "", (const step_t[]){WRITES(1, "010203"), READS(1, "0102"), {0}});
}
