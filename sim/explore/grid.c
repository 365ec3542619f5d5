#include "explore/grid.h"

#include <stdlib.h>
#include <xxhash.h>

#include "core/files.h"
#include "explore/points.h"

#define MOST_VALUES_TRIED 256 /* of an axis; a longer one is a range of numbers, which names no files */

static const char *const usual_columns[] = {"frames.sent",
                                            "frames.intact",
                                            "frames.corrupt",
                                            "frames.lost",
                                            "frames.per_s",
                                            "bytes.lost",
                                            "throughput.bytes_per_s",
                                            "latency.max_ns",
                                            "buffers.peak",
                                            "cpu.load",
                                            "digest",
                                            NULL};

void grid_init(grid_t *grid)
{
    *grid = (grid_t){.point_count = 1};
    strings_add_all(&grid->columns, usual_columns);
}

void grid_free(grid_t *grid)
{
    scenario_free(&grid->base);
    for (size_t i = 0; i < grid->axis_count; i++)
        axis_free(&grid->axes[i]);
    strings_free(&grid->columns);
    strings_free(&grid->inputs);
}

bool grid_add_axis(grid_t *grid, const char *text, text_t *problem)
{
    if (grid->axis_count == GRID_MAX_AXES) {
        text_add(problem, "a sweep varies at most %d keys.", GRID_MAX_AXES);
        return false;
    }
    axis_t *axis = &grid->axes[grid->axis_count++];
    if (!axis_parse(axis, text, problem))
        return false;
    grid->point_count *= axis->values.count;
    for (const axis_t *other = grid->axes; other < axis; other++)
        if (scenario_is_same_key(other->key, axis->key))
            text_add(problem, "this key is varied already.");
    if (grid->point_count > SWEEP_MAX_POINTS && !problem->length)
        text_add(problem, "that makes %s points, and the limit is %s.", show_count(grid->point_count).text,
                 show_count(SWEEP_MAX_POINTS).text);
    return problem->length == 0;
}

static size_t stride_of(const grid_t *grid, size_t axis)
{
    size_t stride = 1;
    while (++axis < grid->axis_count)
        stride *= grid->axes[axis].values.count;
    return stride;
}

static const char *value_at(const grid_t *grid, size_t point, size_t axis)
{
    const strings_t *values = &grid->axes[axis].values;
    return values->items[point / stride_of(grid, axis) % values->count];
}

void grid_settings(const grid_t *grid, size_t point, strings_t *settings)
{
    for (size_t axis = 0; axis < grid->axis_count; axis++)
        strings_add(settings, "%s=%s", grid->axes[axis].key, value_at(grid, point, axis));
}

void grid_start_table(const grid_t *grid, table_t *table)
{
    *table = (table_t){.axis_count = grid->axis_count};
    strings_add(&table->header, "point");
    for (size_t axis = 0; axis < grid->axis_count; axis++)
        strings_add(&table->header, "%s", grid->axes[axis].key);
    strings_add_all(&table->header, (const char *[]){"result", "causes", NULL});
    strings_add_all(&table->header, (const char *const *)grid->columns.items);
    strings_add(&table->header, "message");
}

strings_t grid_row(const grid_t *grid, size_t point, const strings_t *cells)
{
    strings_t row = {0};
    strings_add(&row, "%zu", point);
    for (size_t axis = 0; axis < grid->axis_count; axis++)
        strings_add(&row, "%s", value_at(grid, point, axis));
    strings_add_all(&row, (const char *const *)cells->items);
    return row;
}

typedef struct {
    const grid_t *grid;
    strings_t files, warnings;
    text_t first_error;
    size_t valid_point; /* SIZE_MAX until one is found */
} survey_t;

static void try_point(survey_t *survey, size_t point)
{
    scenario_t scenario;
    strings_t settings = {0};
    text_t error = {0}, warnings = {0};
    grid_settings(survey->grid, point, &settings);
    if (point_read(&scenario, &survey->grid->base, &settings, &error, &warnings)) {
        scenario_list_inputs(&scenario, &survey->files);
        if (survey->valid_point == SIZE_MAX)
            survey->valid_point = point;
        if (warnings.length && !strings_contain(&survey->warnings, warnings.chars))
            strings_add(&survey->warnings, "%s", warnings.chars);
    } else if (!survey->first_error.length) {
        text_add(&survey->first_error, "%s", error.chars);
    }
    scenario_free(&scenario);
    strings_free(&settings);
    text_free(&error);
    text_free(&warnings);
}

static void try_values(survey_t *survey)
{
    const grid_t *grid = survey->grid;
    size_t tries = MIN(grid->point_count, MOST_VALUES_TRIED);
    for (size_t i = 0; i < tries && survey->valid_point == SIZE_MAX; i++)
        try_point(survey, i * (grid->point_count - 1) / MAX(tries - 1, 1));
    for (size_t axis = 0; axis < grid->axis_count && survey->valid_point != SIZE_MAX; axis++) {
        size_t stride = stride_of(grid, axis), count = grid->axes[axis].values.count;
        size_t first = survey->valid_point - survey->valid_point / stride % count * stride;
        for (size_t i = 0; i < MIN(count, MOST_VALUES_TRIED); i++)
            try_point(survey, first + i * stride);
    }
}

/* A column is right if it could be an expectation. */
static void check_columns(const grid_t *grid, size_t point, text_t *problem)
{
    for (size_t i = COUNT_OF(usual_columns) - 1; i < grid->columns.count && !problem->length; i++) {
        scenario_t scenario;
        strings_t settings = {0};
        text_t error = {0}, warnings = {0};
        const char *key = grid->columns.items[i];
        grid_settings(grid, point, &settings);
        strings_add(&settings, "expect.%s=null", key);
        if (starts_with(key, "frame_log"))
            text_add(problem, "%s: the frame log cannot be a column.", key);
        else if (!point_read(&scenario, &grid->base, &settings, &error, &warnings))
            text_add(problem, "%s cannot be a column%s", key,
                     strstr(error.chars, key) ? strstr(error.chars, key) + strlen(key) : ".");
        if (!starts_with(key, "frame_log"))
            scenario_free(&scenario);
        strings_free(&settings);
        text_free(&error);
        text_free(&warnings);
    }
}

static void hash_list(XXH3_state_t *hash, const strings_t *list)
{
    for (size_t i = 0; i < list->count; i++)
        XXH3_64bits_update(hash, list->items[i], strlen(list->items[i]) + 1);
}

/* Paths and camsim's own version are left out, so that a sweep resumes in another folder or release. */
static void take_fingerprint(grid_t *grid, const strings_t *files)
{
    XXH3_state_t *hash = XXH3_createState();
    XXH3_64bits_reset(hash);
    cJSON *merged = cJSON_Duplicate(grid->base.json, true);
    cJSON_DeleteItemFromObjectCaseSensitive(merged, "extends");
    char *scenario = cJSON_PrintUnformatted(merged);
    cJSON_Delete(merged);
    XXH3_64bits_update(hash, scenario, strlen(scenario));
    free(scenario);
    for (size_t axis = 0; axis < grid->axis_count; axis++) {
        XXH3_64bits_update(hash, grid->axes[axis].key, strlen(grid->axes[axis].key) + 1);
        hash_list(hash, &grid->axes[axis].values);
    }
    hash_list(hash, &grid->columns);
    for (size_t i = 0; i < files->count; i++) {
        char bytes[16384];
        FILE *file = fopen(files->items[i], "rb");
        for (size_t length; file && (length = fread(bytes, 1, sizeof bytes, file));)
            XXH3_64bits_update(hash, bytes, length);
        if (file)
            fclose(file);
    }
    snprintf(grid->fingerprint, sizeof grid->fingerprint, "%016lx", (unsigned long)XXH3_64bits_digest(hash));
    XXH3_freeState(hash);
}

bool grid_check(grid_t *grid, text_t *problem, text_t *warnings)
{
    survey_t survey = {.grid = grid, .valid_point = SIZE_MAX};
    try_values(&survey);
    if (survey.valid_point == SIZE_MAX)
        text_add(problem, "%s", text_string(&survey.first_error));
    else
        check_columns(grid, survey.valid_point, problem);
    if (survey.warnings.count)
        text_add(warnings, "%s", survey.warnings.items[0]);
    take_fingerprint(grid, &survey.files);
    grid->inputs = survey.files;
    strings_free(&survey.warnings);
    text_free(&survey.first_error);
    return problem->length == 0;
}
