/* Another name for <string.h>, where Linux has one too. */
#pragma once

#include <string.h>
