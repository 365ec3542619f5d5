/* Files, folders and other programs. Functions that fail leave the reason in errno. */
#pragma once

#include <stdio.h>

#include "core/text.h"

/* Fails with EFBIG, having read little more, if the file is longer than `limit`. */
bool file_read(const char *path, size_t limit, text_t *contents);
bool file_write(const char *path, const void *bytes, size_t length);
bool file_copy_stream(FILE *from, FILE *to);

bool is_folder(const char *path);
bool is_same_file(const char *a, const char *b);
bool folder_create(const char *path); /* with its parents */

/* Adds the paths, relative to `folder` and sorted, of the files in and below it. Hidden ones are left out. */
bool folder_list(const char *folder, strings_t *paths);

/* Removes a folder that holds nothing but files and links. It never follows a link. */
void folder_remove(const char *folder);

const char *path_name(const char *path);

/* The caller frees these four. */
char *path_folder(const char *path);
char *path_relative(const char *folder, const char *path);  /* both absolute, with links resolved */
char *path_unused(const char *stem, const char *extension); /* with a number between them, if need be */

/* Where one of camsim's own files lies: under $CAMSIM_HOME, or in the nearest folder above the program, or in
 * share/camsim there. */
char *path_in_product(const char *relative);
char *path_beside_program(const char *relative); /* for what is built with it */

/* A file that appears whole or not at all. Devices and pipes are written in place. */
typedef struct {
    FILE *stream;
    char *path, *temporary;
} output_t;

bool output_is_possible(const char *path); /* leaves no trace */
bool output_open(output_t *output, const char *path);
bool output_commit(output_t *output);
void output_discard(output_t *output);

/* Runs a program from an argument vector, never through a shell, and adds all that it prints to `output`.
 * `folder` may be null. Returns its exit status; 127 if it could not be started. */
int program_run(char *const *arguments, const char *folder, text_t *output);
