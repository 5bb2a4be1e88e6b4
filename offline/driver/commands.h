/* The commands of kerrnit-offline. Each runs on every rank, with the `job` as its context. */
#ifndef KERRNIT_DRIVER_COMMANDS_H
#define KERRNIT_DRIVER_COMMANDS_H

#include "common/cli/command.h"
#include "common/cli/result.h"
#include "offline/driver/parallel/job.h"

extern const command tables_command, coefficients_command, fluxes_command, selfforce_command,
    model_command;

/* Collective. Opens the result on rank 0, and gives the others NULL. */
static inline kerrnit_status job_open_result(job *self, const char *path, result **out,
                                             kerrnit_error *error) {
    *out = NULL;
    return job_agree(self, self->rank == 0 ? result_open(path, out, error) : KERRNIT_OK, error);
}

#endif
