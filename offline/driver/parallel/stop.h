/* Requests to stop a long job early: signals and the wall time. */
#ifndef KERRNIT_DRIVER_STOP_H
#define KERRNIT_DRIVER_STOP_H

#include "offline/driver/parallel/job.h"

/* Makes SIGTERM, SIGUSR1 and SIGINT requests to stop, in place of ending the process. */
void stop_catch_signals(void);

/* What has asked this rank to stop, such as "SIGTERM", or NULL. */
const char *stop_cause(const job *self);

#endif
