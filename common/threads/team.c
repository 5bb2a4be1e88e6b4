#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for sched_getaffinity */
#include "common/threads/team.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <unistd.h>

struct thread_pool {
    void (*work)(team members, void *context);
    void *context;
    stop_poll *stop;
    atomic_bool halted;

    pthread_mutex_t lock; /* of what follows */
    pthread_cond_t changed;
    int size, begun, arrived;
    unsigned meetings;
    double **parts; /* of the current sum, by rank */
};

/* A cluster's job may use only some of its node's cores. */
static long usable_cores(void) {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores)
                                                           : sysconf(_SC_NPROCESSORS_ONLN);
}

kerrnit_status threads_resolve(int asked, int *threads, kerrnit_error *error) {
    if (asked < 0 || asked > THREAD_LIMIT)
        return bad_input(error, "threads = %d is out of range: need 0 to %d", asked, THREAD_LIMIT);
    const long wanted = asked > 0 ? asked : usable_cores();
    *threads = wanted < 1 ? 1 : wanted > THREAD_LIMIT ? THREAD_LIMIT : (int)wanted;
    return KERRNIT_OK;
}

bool team_is_halted(team self) {
    thread_pool *pool = self.threads;
    if (pool && self.rank == 0 && !pool->halted && stop_requested(pool->stop))
        pool->halted = true;
    return pool && pool->halted;
}

/* The last member to arrive does the sum for all. Returns the meeting's number. */
static unsigned arrive(team self, double *values, size_t count) {
    thread_pool *pool = self.threads;
    pthread_mutex_lock(&pool->lock);
    const unsigned meeting = pool->meetings;
    pool->parts[self.rank] = values;
    if (++pool->arrived == pool->size) {
        for (size_t i = 0; i < count; i++) {
            double sum = 0;
            for (int rank = 0; rank < pool->size; rank++)
                sum += pool->parts[rank][i];
            for (int rank = 0; rank < pool->size; rank++)
                pool->parts[rank][i] = sum;
        }
        pool->arrived = 0;
        pool->meetings++;
        pthread_cond_broadcast(&pool->changed);
    }
    pthread_mutex_unlock(&pool->lock);
    return meeting;
}

struct timespec time_from_now(double seconds) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    const long long second = 1000000000, end = now.tv_nsec + (long long)(seconds * 1e9);
    return (struct timespec){now.tv_sec + end / second, end % second};
}

/* The others may take long, so rank 0 keeps asking whether to stop. */
static void wait_for_others(team self, unsigned meeting) {
    thread_pool *pool = self.threads;
    for (bool met = false; !met; team_is_halted(self)) {
        const struct timespec until = time_from_now(0.01);
        pthread_mutex_lock(&pool->lock);
        if (pool->meetings == meeting)
            pthread_cond_timedwait(&pool->changed, &pool->lock, &until);
        met = pool->meetings != meeting;
        pthread_mutex_unlock(&pool->lock);
    }
}

void team_sum(team self, double *values, size_t count) {
    if (self.others > 0 && self.threads)
        wait_for_others(self, arrive(self, values, count));
    else if (self.others > 0)
        self.sum_over_ranks(values, count);
}

/* The team's size is known only once all threads that can start have, so this waits for the lock.
 */
static void *help(void *context) {
    thread_pool *pool = context;
    pthread_mutex_lock(&pool->lock);
    const team self = {.rank = ++pool->begun, .others = pool->size - 1, .threads = pool};
    pthread_mutex_unlock(&pool->lock);
    pool->work(self, pool->context);
    arrive(self, NULL, 0);
    return NULL;
}

bool team_run(int threads, stop_poll *stop, void (*work)(team members, void *context),
              void *context) {
    pthread_t helpers[THREAD_LIMIT];
    double *parts[THREAD_LIMIT];
    thread_pool pool = {.work = work,
                        .context = context,
                        .stop = stop,
                        .lock = PTHREAD_MUTEX_INITIALIZER,
                        .changed = PTHREAD_COND_INITIALIZER,
                        .parts = parts};
    pthread_mutex_lock(&pool.lock);
    int size = 1;
    while (size < threads && pthread_create(&helpers[size], NULL, help, &pool) == 0)
        size++;
    pool.size = size;
    pthread_mutex_unlock(&pool.lock);
    const team self = {.others = size - 1, .threads = &pool};
    work(self, context);
    team_sum(self, NULL, 0);
    for (int helper = 1; helper < size; helper++)
        pthread_join(helpers[helper], NULL);
    pthread_cond_destroy(&pool.changed);
    pthread_mutex_destroy(&pool.lock);
    return !pool.halted;
}
