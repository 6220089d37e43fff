#pragma once

#include <sys/time.h>

clock_t times(struct tms *used);
