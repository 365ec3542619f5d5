/* The readers of a scenario's parts. */
#pragma once

#include "scenario/field.h"
#include "scenario/scenario.h"

#define MAX_FRAMES 10000000
#define MAX_GPIO   60

#define EVENT_KEYS(...) ((const char *const[]){"at", "do", "every", "times", "random", __VA_ARGS__})

/* The JSON comes back even with an error, for the caller to delete. Its "extends" lists every base file. */
cJSON *scenario_read_files(const char *path, text_t *warnings, text_t *error);
bool scenario_null_is_a_value_in(const cJSON *object);
void scenario_put_member(cJSON *object, const char *key, cJSON *value); /* and takes its rivals away */
bool scenario_override(cJSON *root, const char *assignment, text_t *problem);
void scenario_read_firmware(scenario_t *scenario, const field_t *field);
void scenario_check_defines(const firmware_config_t *firmware, const field_t *defines);
void scenario_read_sensor(scenario_t *scenario, const field_t *field, uint64_t seed);
void scenario_read_timing(const scenario_t *scenario, const field_t *own, const field_t *outer,
                          sensor_mode_t *mode);
void scenario_read_board(scenario_t *scenario, const field_t *field);
void scenario_read_condition(const sensor_config_t *sensor, const field_t *field, chosen_mode_t *mode);
void scenario_free_board(sensor_config_t *sensor);
void scenario_read_frame_choice(const field_t *object, uint16_t *width, uint16_t *height);
void scenario_list_errands(strings_t *names);
void scenario_read_errand(const field_t *field, unsigned kind, errand_t *errand);
void scenario_read_setup(host_config_t *host, const field_t *field);
void scenario_read_host(scenario_t *scenario, const field_t *field);
const cJSON *scenario_read_features(const field_t *object); /* its member "features"; null if absent */
void scenario_read_events(scenario_t *scenario, const field_t *field);
void scenario_read_rtl(scenario_t *scenario, const field_t *root);
void scenario_free_rtl(rtl_config_t *config);
void scenario_check_expect(const field_t *field);

/* Every key that an expectation can name. "#" stands for an index. */
extern const char *const report_keys[];
