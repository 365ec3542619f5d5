/* Firmware includes this for the GPIF II's registers. The block's others are not declared. */
#pragma once

#include "gpif_regs.h"
