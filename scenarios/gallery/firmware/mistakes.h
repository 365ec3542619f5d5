/* Each of these is right unless a scenario says otherwise. The defines of fx3-uvc hold as well. */
#pragma once

#define HAS_STILLS 0

#ifndef PRINTS_IN_CALLBACK
#define PRINTS_IN_CALLBACK 0
#endif
#ifndef NAKS_BEFORE_RESET
#define NAKS_BEFORE_RESET 1
#endif
#ifndef REFUSES_LOW_POWER
#define REFUSES_LOW_POWER 1
#endif
#ifndef EMPTIES_ON_STOP
#define EMPTIES_ON_STOP 1 /* 0 resets the endpoint alone */
#endif
#ifndef STOPS_ONLY_ON_CLEAR_FEATURE
#define STOPS_ONLY_ON_CLEAR_FEATURE 0
#endif
#ifndef RECOVERS_FROM_OVERFLOW
#define RECOVERS_FROM_OVERFLOW 1
#endif
#ifndef SYS_CLK_400
#define SYS_CLK_400 1
#endif
#ifndef COUNTER_LIMIT
#define COUNTER_LIMIT (PICTURE_BYTES / BUS_BYTES - 1)
#endif
#ifndef PROBE_FRAME_SIZE
#define PROBE_FRAME_SIZE 0 /* 0 for the true one, here and in the next */
#endif
#ifndef PROBE_PAYLOAD_SIZE
#define PROBE_PAYLOAD_SIZE 0
#endif
#ifndef RAW_FORMAT
#define RAW_FORMAT 0 /* 1 calls the format RW10 */
#endif
