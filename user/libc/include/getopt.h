/* Another name for <unistd.h>, where Linux has one too. */
#pragma once

#include <unistd.h>
