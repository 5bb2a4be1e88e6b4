/* INI configs, described by a table of fields named "section.key". */
#ifndef KERRNIT_COMMON_TEXT_CONFIG_H
#define KERRNIT_COMMON_TEXT_CONFIG_H

#include "common/text/field.h"

/* Owns the text that the settings point to. */
typedef struct config config;

/* Fills `settings` from the presets, then the file, then `overrides` ("section.key=value", from
   --set; may be NULL). Unknown, repeated and missing keys are errors. */
kerrnit_status config_read(const char *path, const field *fields, const text_list *overrides,
                           void *settings, config **result, kerrnit_error *error);

/* Accepts NULL. */
void config_free(config *self);

#endif
