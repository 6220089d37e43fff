/* Another name for <sys/wait.h>, where Linux has one too. */
#pragma once

#include <sys/wait.h>
