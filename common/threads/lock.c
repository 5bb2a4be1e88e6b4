#include "common/threads/lock.h"

/* Threads share the gate while they hold any lock, and fork() takes it alone. So the locks need no
   list, and may nest in any order that is safe without forks. */
static pthread_rwlock_t gate = PTHREAD_RWLOCK_INITIALIZER;
static _Thread_local int held;

static void close_gate(void) {
    pthread_rwlock_wrlock(&gate);
}

static void open_gate(void) {
    pthread_rwlock_unlock(&gate);
}

/* The child's thread is not the gate's owner, and cannot unlock it. */
static void renew_gate(void) {
    pthread_rwlock_init(&gate, NULL);
}

__attribute__((constructor)) static void watch_forks(void) {
    pthread_atfork(close_gate, open_gate, renew_gate);
}

void lock_take(pthread_mutex_t *mutex) {
    if (held++ == 0)
        pthread_rwlock_rdlock(&gate);
    pthread_mutex_lock(mutex);
}

void lock_release(pthread_mutex_t *mutex) {
    pthread_mutex_unlock(mutex);
    if (--held == 0)
        pthread_rwlock_unlock(&gate);
}
