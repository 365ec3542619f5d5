/* All but the stream is fx3-uvc's. */
#include "config.h"

// NOLINTBEGIN(bugprone-suspicious-include)
#include "../fx3-uvc/capture.c"
#include "../fx3-uvc/controls.c"
#include "../fx3-uvc/debug.c"
#include "../fx3-uvc/descriptors.c"
#include "../fx3-uvc/main.c"
#include "../fx3-uvc/requests.c"
#include "../fx3-uvc/sensor.c"
#include "../fx3-uvc/still.c"
#include "../fx3-uvc/timestamp.c"
// NOLINTEND(bugprone-suspicious-include)
