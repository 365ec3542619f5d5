/* The kernel, by the name of the SDK's inner header. */
#pragma once

#include "cyu3os.h"
