/* A small file beside a shard's CSV that says which sweep it is part of. The rows alone cannot show that the
 * last shard is missing, or that two came from different scenarios. */
#pragma once

#include "explore/grid.h"

typedef struct {
    char fingerprint[17]; /* empty until a label has been read */
    size_t point_count;
} shard_label_t;

/* With no grid, removes the label that an earlier shard left. */
bool shard_label_write(const char *csv, const grid_t *grid);

/* Returns false if this shard has a label, and it differs from those read before. */
bool shard_label_add(shard_label_t *common, const char *csv);
