/* Lattice's USB3 Vision reference design for the CrossLinkU-NX (FPGA-RD-02319), with an IMX219. */
#pragma once

#include "platform/platform.h"

extern const platform_t crosslinku_platform;
