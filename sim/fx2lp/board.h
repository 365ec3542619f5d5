/* A board with an EZ-USB FX2LP, a boot EEPROM and a sensor. */
#pragma once

#include "platform/platform.h"

extern const platform_t fx2lp_platform;
