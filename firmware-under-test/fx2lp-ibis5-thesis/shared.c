/* The thesis took its USB framework from the development kit, and its serial port is as ours. */
// NOLINTBEGIN(bugprone-suspicious-include)
#include "../fx2lp-ibis5/sensor.c"
#include "../fx2lp-ibis5/usb.c"
// NOLINTEND(bugprone-suspicious-include)
