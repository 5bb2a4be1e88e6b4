/* Locks that are safe across fork(). A child has only the thread that forked, so a lock that
   another thread held would stay locked for ever. fork() therefore waits until none of these is
   held. Take every mutex that outlives a call in this way, and never call the user while holding
   one. */
#ifndef KERRNIT_COMMON_THREADS_LOCK_H
#define KERRNIT_COMMON_THREADS_LOCK_H

#include <pthread.h>

void lock_take(pthread_mutex_t *mutex);
void lock_release(pthread_mutex_t *mutex);

#endif
