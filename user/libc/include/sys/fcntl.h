/* Another name for <fcntl.h>, where Linux has one too. */
#pragma once

#include <fcntl.h>
