/* The commands of kerrnit. They reach the physics only through kerrnit.h. */
#ifndef KERRNIT_ONLINE_CLI_COMMANDS_H
#define KERRNIT_ONLINE_CLI_COMMANDS_H

#include "common/cli/command.h"

extern const command geodesic_command, force_command, coefficients_command, periapsis_command,
    inspiral_command, waveform_command, mismatch_command, info_command;

#endif
