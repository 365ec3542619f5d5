/* The settings are those of fx3-uvc. */
#pragma once

#define HAS_STILLS 0

#include "../fx3-uvc/config.h"
