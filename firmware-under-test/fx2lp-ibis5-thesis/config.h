/* The thesis's design. Each setting brings in one guess at what its text leaves open; docs/thesis.md has
 * them. */
#pragma once

#ifndef FRAME_WIDTH
#define FRAME_WIDTH 1280
#endif
#ifndef FRAME_HEIGHT
#define FRAME_HEIGHT 1024
#endif
#ifndef ROW_BLANKING
#define ROW_BLANKING 0 /* 0 to 3, for 3.5, 7, 14 and 28 us */
#endif
#ifndef TRANSACTIONS
#define TRANSACTIONS ((uint32_t)FRAME_WIDTH * FRAME_HEIGHT)
#endif
#ifndef STARTS_AT_ONCE
#define STARTS_AT_ONCE 0 /* 1 starts on enumeration, whether or not the host reads */
#endif
#ifndef COUNTS_LATE
#define COUNTS_LATE 0 /* 1 loads the transaction count between the two waveforms */
#endif
#ifndef PRINTS_BETWEEN
#define PRINTS_BETWEEN 0 /* 1 sends a character to the UART there */
#endif
#ifndef VALID_ON_RDY5
#define VALID_ON_RDY5 0
#endif
#ifndef USES_TCXPIRE
#define USES_TCXPIRE 1
#endif
