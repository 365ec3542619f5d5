#include "crosslinku/board.h"
#include "fx2lp/board.h"
#include "fx3/board.h"

const platform_t *const platforms[] = {&fx3_platform, &crosslinku_platform, &fx2lp_platform, NULL};
