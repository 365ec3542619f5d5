/* The mailbox of the processor port: firmware may include this, and camsim declares nothing of it. */
#pragma once

#include "cyu3system.h"
