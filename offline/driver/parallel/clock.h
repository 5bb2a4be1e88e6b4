/* Time, and waiting without spinning. */
#ifndef KERRNIT_DRIVER_CLOCK_H
#define KERRNIT_DRIVER_CLOCK_H

/* Seconds on a clock that never goes back. */
double clock_seconds(void);

/* How long to sleep between two polls for an event that has been awaited since `since`. It is a
   small share of the wait so far, so short waits end promptly and long ones cost no CPU. */
double poll_interval(double since);

void sleep_seconds(double seconds);

#endif
