/* Each target runs one parser on libFuzzer's bytes, and asserts what the parser's header promises.
 */
#pragma once

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "lib/base.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
