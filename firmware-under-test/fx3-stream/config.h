/* Settings. Override any of them with -D, or with firmware.defines in a scenario. */
#pragma once

#ifndef DMA_BUFFER_SIZE
#define DMA_BUFFER_SIZE 32768
#endif
#ifndef DMA_BUFFER_COUNT
#define DMA_BUFFER_COUNT 4
#endif
#ifndef BURST_LENGTH
#define BURST_LENGTH 16
#endif
#ifndef SLAVE_FIFO
#define SLAVE_FIFO 0 /* 1 lets an FPGA clock the data in, as in AN65974 */
#endif
#ifndef WATERMARK
#define WATERMARK 6 /* of the slave FIFO, in 32-bit words */
#endif

#if DMA_BUFFER_SIZE < 16 || DMA_BUFFER_SIZE > 65520 || DMA_BUFFER_SIZE % 16
#error "DMA_BUFFER_SIZE must be a multiple of 16, up to 65520"
#endif
#if DMA_BUFFER_COUNT < 1 || DMA_BUFFER_COUNT > 4096 || BURST_LENGTH < 1 || BURST_LENGTH > 16
#error "DMA_BUFFER_COUNT must be from 1 to 4096, and BURST_LENGTH from 1 to 16"
#endif
