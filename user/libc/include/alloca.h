/* Another name for <stdlib.h>, where Linux has one too. */
#pragma once

#include <stdlib.h>
