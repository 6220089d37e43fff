/* Fails in the way that the setting `crash` names, to show and to test how that is reported. */
#pragma once

void crash_on_request(void);
