/* Scenarios for the USB3 Vision camera, and seeded random numbers. */
#pragma once

#include "support/product.h"

#define VISION "'platform': 'crosslinku-nx'"

/* Short frames, for tests that are not about their size. */
#define SMALL_FRAMES "'Width': 256, 'Height': 64, 'ExposureTime': 1000"

extern const char *const vision_formats[7];

unsigned between(unsigned least, unsigned most);

/* `features` are the members of host.features; `more` are further members of the scenario, each after a
 * comma. */
outcome_t run_vision(const char *features, const char *more, const char *options);

/* Small frames of every format, with stalls, damaged packets, restarts and fast PLLs: 000.json and so on. */
void write_random_vision_scenarios(const char *folder, unsigned count);
void assert_same_reports(outcome_t one, outcome_t other, const char *folder, int count);
