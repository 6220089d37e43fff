#pragma once

#include "lib/linux.h"

extern int errno;
