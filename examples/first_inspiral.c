/* The paper's inspiral, from C.
       cc first_inspiral.c $(pkg-config --cflags --libs kerrnit) && ./a.out table.h5 */
#include <kerrnit.h>
#include <stdio.h>

static kerrnit_status evolve(const kerrnit_tables *tables, kerrnit_error *error) {
    kerrnit_inspiral_parameters run = kerrnit_inspiral_defaults();
    run.tables = tables;
    run.p0 = 7.1;
    run.e0 = 0.48;
    run.mass_ratio = 1e-5;

    kerrnit_state last;
    kerrnit_inspiral_info info;
    const kerrnit_status status = kerrnit_inspiral_final(&run, &last, &info, error);
    if (status == KERRNIT_OK)
        printf("t,p,e,Phi_phi,stop\n%.17g,%.17g,%.17g,%.17g,%s\n", last.t, last.p, last.e,
               last.Phi_phi, kerrnit_stop_name(info.stop));
    return status;
}

int main(int argc, char **argv) {
    kerrnit_error error;
    kerrnit_tables *tables;
    kerrnit_status status = kerrnit_tables_open(argc > 1 ? argv[1] : "table.h5", &tables, &error);
    if (status == KERRNIT_OK)
        status = evolve(tables, &error);
    if (status != KERRNIT_OK)
        fprintf(stderr, "%s\n", error.message);
    kerrnit_tables_close(tables);
    return (int)status;
}
