/* A 32-bit bus that writes to socket 0 whenever it has a buffer. This defines tables, as a case's own would.
 */
#pragma once

#include "../../../firmware-under-test/fx3-stream/source_tables.h"

static inline void start_source(void)
{
    CyU3PGpifLoad(&CyFxGpifConfig);
    CyU3PGpifSMStart(START, ALPHA_START);
}
