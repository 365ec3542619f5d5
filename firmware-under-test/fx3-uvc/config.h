/* Settings. Override any of them with -D, or with firmware.defines in a scenario. The defaults are AN75779's.
 */
#pragma once

/* The default YUY2 picture at SuperSpeed. camera.h has the other sizes. */
#ifndef FRAME_WIDTH
#define FRAME_WIDTH 1280
#endif
#ifndef FRAME_HEIGHT
#define FRAME_HEIGHT 720
#endif
#ifndef FRAME_RATE
#define FRAME_RATE 30
#endif

#ifndef BUS_BITS
#define BUS_BITS 8
#endif
#ifndef DMA_BUFFER_SIZE
#define DMA_BUFFER_SIZE 16384
#endif
#ifndef DMA_BUFFER_COUNT
#define DMA_BUFFER_COUNT 4 /* for each of the two sockets */
#endif
#ifndef BURST_LENGTH
#define BURST_LENGTH 16
#endif
#ifndef DEBUG_INTERFACE
#define DEBUG_INTERFACE 0 /* 1 lets any program read and write the sensor's registers, on endpoint 4 */
#endif

#if FRAME_WIDTH < 1 || FRAME_WIDTH > 32767 || FRAME_HEIGHT < 1 || FRAME_HEIGHT > 32767
#error "FRAME_WIDTH and FRAME_HEIGHT must be from 1 to 32767"
#endif
#if FRAME_RATE < 1
#error "FRAME_RATE must be a whole number from 1 up"
#endif
#if BUS_BITS != 8 && BUS_BITS != 16 && BUS_BITS != 24 && BUS_BITS != 32
#error "BUS_BITS must be 8, 16, 24 or 32"
#endif
#if DMA_BUFFER_SIZE < 64 || DMA_BUFFER_SIZE > 65520 || DMA_BUFFER_SIZE % 16
#error "DMA_BUFFER_SIZE must be a multiple of 16 from 64 to 65520"
#endif
#if DMA_BUFFER_COUNT < 1 || DMA_BUFFER_COUNT > 4096
#error "DMA_BUFFER_COUNT must be from 1 to 4096"
#endif
#if BURST_LENGTH < 1 || BURST_LENGTH > 16
#error "BURST_LENGTH must be from 1 to 16"
#endif
