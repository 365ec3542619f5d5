/* A critical section in inline ARM assembly. Bit 7 of the CPSR masks interrupts. */
#include "harness.h"

#define MASKED 0x80

static uint32_t read_status(void)
{
    uint32_t status;
    __asm__ volatile("MRS %0, CPSR" : "=r"(status));
    return status;
}

static void on_pin(void)
{
    mark('i');
}

/* The compiler keeps values in registers across these instructions, as they are no calls. */
__attribute__((optimize("O2"), noinline)) static uint32_t sum_around(uint32_t status, uint32_t a, uint32_t b)
{
    __asm__ volatile("msr cpsr_c, %2\n\tmcr p15, 0, %2, c7, c10, 4" : "+r"(a), "+r"(b) : "r"(status));
    return a + b;
}

void test_case(void)
{
    uint32_t before = read_status();
    CHECK(before & MASKED, 0);
    __asm__ volatile("MSR CPSR_cxsf, %0;" : : "r"(before | 0xC0));
    CHECK(read_status() & MASKED, MASKED);
    in_interrupt(on_pin);
    mark('a');
    CHECK(sum_around(before, 1000, 234), 1234);
    mark('b');
    CHECK_MARKS("aib");
    CHECK(read_status(), before);
}
