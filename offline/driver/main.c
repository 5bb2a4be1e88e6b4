#include "common/formats/inspect.h"
#include "offline/driver/commands.h"

int main(int argc, char **argv) {
    static const command *const commands[] = {
        &tables_command,       &model_command,  &survey_command,     &amplitude_table_command,
        &coefficients_command, &fluxes_command, &amplitudes_command, &resonance_command,
        &redshift_command,     &spin_command,   &selfforce_command,  NULL};
    static const program self = {
        .name = "kerrnit-offline",
        .summary = "the self-force and NIT tables of a Kerr black hole",
        .description =
            "Computes Teukolsky fluxes and amplitudes, the redshift, the gravitational self-force, "
            "models of it, and "
            "the tables that kerrnit reads. Run it under mpirun or srun, or alone as "
            "one rank. Units are G = c = M = 1.",
        .examples = "mpirun -np 2 kerrnit-offline tables configs/tables-prograde.ini -o table.h5\n"
                    "kerrnit-offline fluxes --a 0.9 --p 7.1 --e 0.48",
        .commands = commands};
    if (program_explain(&self, argc, argv))
        return 0;
    disable_hdf5_exit_handler();
    job ranks;
    job_start(&ranks, &argc, &argv);
    kerrnit_error error = {""};
    job_exit(&ranks, program_run(&self, argc, argv, &ranks, &error), &error);
}
