/* Floating-point numbers as text, for printf. */
#pragma once

#include "lib/format.h"

format_real_handler real_to_text;
