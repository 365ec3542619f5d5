/* What camsim reads out of the C++ that Verilator writes. */
#pragma once

#include "rtl/wrapper.h"

/* From the model's header. An inout counts as an output, and an output that is an unpacked array is left out.
 * The caller frees each name and the list. */
their_port_t *generated_ports(const char *header, size_t *count);

/* Whether the model is a function of its inputs and of bytes inside it: nothing on the heap, and no use of
 * time, chance or files. Time may appear in what it prints. */
bool generated_is_self_contained(const char *code);
