/* What the loaded tables say about the source that they expect. */
#pragma once

#include "fx3/gpif/machine.h"
#include "platform/platform.h"

port_survey_t gpif_survey(const gpif_t *gpif);
