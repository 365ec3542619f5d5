#include "explore/shard_label.h"

#include <stdlib.h>
#include <unistd.h>

#include "core/files.h"

#define LABEL_PATH      "%s.shard"
#define MAX_LABEL_BYTES 256

bool shard_label_write(const char *csv, const grid_t *grid)
{
    char *path = must_format(LABEL_PATH, csv),
         *label = grid ? must_format("%s %zu\n", grid->fingerprint, grid->point_count) : NULL;
    if (!label)
        unlink(path);
    bool ok = !label || file_write(path, label, strlen(label));
    free(label);
    free(path);
    return ok;
}

bool shard_label_add(shard_label_t *common, const char *csv)
{
    char *path = must_format(LABEL_PATH, csv);
    text_t contents = {0};
    shard_label_t own = {0};
    const size_t digits = sizeof own.fingerprint - 1;
    if (file_read(path, MAX_LABEL_BYTES, &contents) && contents.length > digits) {
        memcpy(own.fingerprint, contents.chars, digits);
        own.point_count = strtoul(contents.chars + digits, NULL, 10);
    }
    if (!*common->fingerprint)
        *common = own;
    text_free(&contents);
    free(path);
    return !*own.fingerprint || strcmp(own.fingerprint, common->fingerprint) == 0;
}
