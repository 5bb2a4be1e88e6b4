/* Opens a model's file as a force, and finds the models that ship. */
#ifndef KERRNIT_COMMON_SOURCES_MODEL_FORCE_H
#define KERRNIT_COMMON_SOURCES_MODEL_FORCE_H

#include "common/force/force.h"

/* Each takes a force as force_allocate gave it. */
kerrnit_status model_force_open(kerrnit_force *force, const char *path, bool hybrid,
                                kerrnit_error *error);
kerrnit_status shipped_force_open(kerrnit_force *force, bool hybrid, kerrnit_error *error);

#endif
