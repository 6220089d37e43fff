/* check=on: holds every paging structure against the others. */
#pragma once

/* Panics with the first rule that is broken. */
void audit_everything(void);
