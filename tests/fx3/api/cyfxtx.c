/* A memory map with no room kept for a boot loader, for case_system.c. camsim reads only these macros. */
#define CY_U3P_MEM_HEAP_BASE ((uint8_t *)0x40030000)
#define CY_U3P_MEM_HEAP_SIZE (0x4000)
#define CY_U3P_SYS_MEM_TOP   (0x40080000)
