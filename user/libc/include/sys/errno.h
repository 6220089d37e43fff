/* Another name for <errno.h>, where Linux has one too. */
#pragma once

#include <errno.h>
