/* Settings. Override any of them with -D, or with firmware.defines in a scenario. */
#pragma once

#ifndef FRAME_WIDTH
#define FRAME_WIDTH 1280
#endif
#ifndef FRAME_HEIGHT
#define FRAME_HEIGHT 1024
#endif
#ifndef FRAME_LEFT
#define FRAME_LEFT 0
#endif
#ifndef FRAME_TOP
#define FRAME_TOP 0
#endif
#ifndef SUBSAMPLE
#define SUBSAMPLE 0 /* 1 reads two of every four columns and rows */
#endif
#ifndef PIXEL_BITS
#define PIXEL_BITS 10 /* 8 needs a board with the ADC's upper bits on FD7:0 */
#endif
#ifndef EXPOSURE_US
#define EXPOSURE_US 2000
#endif
#ifndef SECOND_SLOPE_US
#define SECOND_SLOPE_US 0 /* the last part of the exposure, after a reset to half the range */
#endif
#ifndef ROLLING_LINES
#define ROLLING_LINES 0 /* of exposure with the rolling shutter; 0 takes the synchronous one */
#endif

#if FRAME_WIDTH < 2 || FRAME_WIDTH % 2 || FRAME_LEFT % 2 || FRAME_LEFT + (FRAME_WIDTH << SUBSAMPLE) > 1280
#error "FRAME_WIDTH and FRAME_LEFT must be even, and stay within 1280 columns"
#endif
#if FRAME_HEIGHT < 1 || FRAME_TOP + (FRAME_HEIGHT << SUBSAMPLE) > 1024
#error "FRAME_HEIGHT and FRAME_TOP must stay within 1024 rows"
#endif
#if PIXEL_BITS != 8 && PIXEL_BITS != 10
#error "PIXEL_BITS must be 8 or 10"
#endif
#if EXPOSURE_US > 26000 || EXPOSURE_US - SECOND_SLOPE_US < 200 || (SECOND_SLOPE_US && SECOND_SLOPE_US < 200)
#error "EXPOSURE_US must be at most 26000, and each slope must last 200 us or more"
#endif
#if ROLLING_LINES >= FRAME_HEIGHT
#error "ROLLING_LINES must be less than FRAME_HEIGHT"
#endif
