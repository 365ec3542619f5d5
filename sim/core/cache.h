/* The cache of built firmware and RTL. An entry is found in two steps: the build's recipe names the list of
 * files that it read last time, and the recipe together with those files' contents names the result. Entries
 * appear by renaming, so parallel runs and killed builds cannot leave half of one, and a damaged one is built
 * again. */
#pragma once

#include "core/sim.h"
#include "core/text.h"

/* $CAMSIM_CACHE, or camsim in the user's cache folder, or a private folder under /tmp; null if none works. */
char *cache_folder(void);

/* These return the entry's path for the caller to free, or null. */
char *cache_find(const char *folder, const text_t *recipe);
char *cache_store(const char *folder, const text_t *recipe, const strings_t *inputs, const char *result);

/* The same for one object file of a build, which lies in its scratch folder. They only save work. */
bool cache_fetch_object(const char *folder, const text_t *recipe, const char *object, strings_t *inputs);
void cache_keep_object(const char *folder, const text_t *recipe, const char *object, const strings_t *inputs);

/* Comes before a build. Waits while another run builds the same. It only saves work, so failing to get it
 * does no harm. */
int cache_lock(const char *folder, const text_t *recipe);
void cache_unlock(int lock);

/* A new folder to build in, for the caller to remove and free; or null. Clears away what builds left that
 * were killed long ago, and entries that have not been used for 30 days. */
char *cache_make_scratch(const char *folder);

void cache_add_to_recipe(text_t *recipe, const strings_t *list);

/* Adds the files that a compiler says it has read. Relative ones lie in `folder`. */
void cache_read_depfile(const char *path, const char *folder, strings_t *inputs);

/* Adds what tells this version of a program from others, without the time that starting it would take. False
 * if it is not on the PATH. */
bool cache_add_program(text_t *recipe, const char *name);

/* Ends the run, because `what` cannot be built. The first goes by errno. The second looks for a full disk, at
 * `scratch` and in a tool's output, and returns whether it found one. */
void cache_fail(sim_t *sim, cause_t cause, const char *what);
bool cache_fail_if_full(sim_t *sim, cause_t cause, const char *what, const char *scratch, const char *output);
