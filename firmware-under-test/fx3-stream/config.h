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
#ifndef CPU_SOURCE
#define CPU_SOURCE 0 /* 1 has the CPU commit each buffer as it comes back, with no GPIF */
#endif
#ifndef TRANSFER_TYPE
#define TRANSFER_TYPE 2 /* 1 isochronous, 2 bulk, 3 interrupt */
#endif
#ifndef BURSTS_PER_INTERVAL
#define BURSTS_PER_INTERVAL 1 /* if it is isochronous */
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
#if TRANSFER_TYPE < 1 || TRANSFER_TYPE > 3 || BURSTS_PER_INTERVAL < 1 || BURSTS_PER_INTERVAL > 3
#error "TRANSFER_TYPE and BURSTS_PER_INTERVAL must be from 1 to 3"
#endif
