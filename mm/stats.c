#include "mm/stats.h"

struct stats stats;
