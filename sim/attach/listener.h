/* The socket that the server listens on. */
#pragma once

#include "core/text.h"

/* These return the socket; or -1, with a sentence in `problem`. */

/* Only the user may connect. A socket that a dead server has left at the path is replaced. */
int listen_on_path(const char *path, text_t *problem);

/* `address` is numeric. Port 0 takes a free one, which is stored. */
int listen_on_tcp(const char *address, uint16_t *port, text_t *problem);

bool is_loopback(const char *address);
