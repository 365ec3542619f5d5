/* debian/changelog has the same, and a test holds them together. */
#pragma once

#define VERSION "0.1.0"
