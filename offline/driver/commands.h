/* The commands of kerrnit-offline. Each runs on every rank, with the `job` as its context. */
#ifndef KERRNIT_DRIVER_COMMANDS_H
#define KERRNIT_DRIVER_COMMANDS_H

#include "common/cli/command.h"
#include "common/cli/result.h"
#include "offline/driver/parallel/job.h"

extern const command tables_command, coefficients_command, fluxes_command, resonance_command,
    selfforce_command, model_command, amplitudes_command, redshift_command, spin_command,
    survey_command, amplitude_table_command;

#endif
