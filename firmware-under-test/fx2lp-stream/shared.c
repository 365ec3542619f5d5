#include "config.h"

#include "../fx2lp-ibis5/usb.c" // NOLINT(bugprone-suspicious-include)
