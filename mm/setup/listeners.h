/* Who listens to the moments of the core (mm/moment.h). */
#pragma once

#include "lib/base.h"

/*
 * Whether the settings switch a listener on. Locked memory, which a replay and the shell have,
 * needs listeners too, and sets `listening` for itself.
 */
bool listeners_wanted(void);
