/* The FX3S's storage ports: firmware may include this, and camsim declares nothing of it. */
#pragma once

#include "cyu3system.h"
