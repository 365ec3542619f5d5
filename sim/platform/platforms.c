#include "crosslinku/board.h"
#include "fx3/board.h"

const platform_t *const platforms[] = {&fx3_platform, &crosslinku_platform, NULL};
