/* What a build can choose. A scenario sets these through firmware.defines. */
#pragma once

#ifndef IEBM_BUFFER_SIZE
#define IEBM_BUFFER_SIZE 16384
#endif

#ifndef IEBM_BUFFER_COUNT
#define IEBM_BUFFER_COUNT 8
#endif

/* The sensor sends 3.2 million pixels a second for each step. Lattice uses 37, and Linux 57. */
#ifndef SENSOR_PLL_MULTIPLIER
#define SENSOR_PLL_MULTIPLIER 37
#endif

#ifndef BURST_LENGTH
#define BURST_LENGTH 16
#endif

#if IEBM_BUFFER_COUNT < 1 || IEBM_BUFFER_COUNT > 8
#error "IEBM_BUFFER_COUNT must be 1 to 8: the IEBM has 8 buffers"
#endif
#if IEBM_BUFFER_SIZE < 1024 || IEBM_BUFFER_SIZE > 16384 || IEBM_BUFFER_SIZE % 1024
#error "IEBM_BUFFER_SIZE must be a multiple of the packet size, 1024, up to 16384"
#endif
#if SENSOR_PLL_MULTIPLIER < 10 || SENSOR_PLL_MULTIPLIER > 100
#error "SENSOR_PLL_MULTIPLIER must be 10 to 100"
#endif
#if BURST_LENGTH < 1 || BURST_LENGTH > 16
#error "BURST_LENGTH must be 1 to 16"
#endif
