/* Part numbers. */
#pragma once

#include "cyu3types.h"

typedef enum CYU3P_SMALL CyU3PPartNumber_t {
    CYPART_USB3014,
    CYPART_USB3012,
    CYPART_USB3013,
    CYPART_USB3011,
} CyU3PPartNumber_t;
