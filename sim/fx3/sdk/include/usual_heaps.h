/* The SDK's default memory map, for firmware whose folder has no cyfxtx.c. */
#pragma once

#ifdef CYMEM_256K
#define CY_U3P_MEM_HEAP_BASE 0x40029000
#define CY_U3P_MEM_HEAP_SIZE 0x7000
#define CY_U3P_SYS_MEM_TOP   0x40038000
#else
#define CY_U3P_MEM_HEAP_BASE 0x40038000
#define CY_U3P_MEM_HEAP_SIZE 0x8000
#define CY_U3P_SYS_MEM_TOP   0x40078000
#endif
