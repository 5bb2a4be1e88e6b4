#include "offline/driver/commands.h"

#include "common/text/number.h"

kerrnit_status job_compute_result(job *self, const char *path, result_work compute,
                                  const void *settings, kerrnit_error *error) {
    result *out;
    TRY(job_open_result(self, path, &out, error));
    const kerrnit_status status = compute(settings, job_team(self), out, error);
    return out ? result_close(out, status, error) : status;
}

kerrnit_status mode_option_parse(const char *text, int mode[3], kerrnit_error *error) {
    if (integers_parse(text, 3, mode, error) == KERRNIT_OK)
        return KERRNIT_OK;
    error_add_context(error, "--mode");
    return KERRNIT_BAD_INPUT;
}
