#include "offline/team.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { THREAD_LIMIT = 1024 };

/* How often rank 0 asks whether to stop, in nanoseconds. */
static const long long asking_interval = 2000000;

typedef struct {
    team members;
    pthread_t thread;
    double *values; /* its part of the current sum */
} member;

struct thread_group {
    const kerrnit_solver_options *options;
    kerrnit_status (*work)(team members, void *context, kerrnit_error *error);
    void *context;
    long long last_asked;
    atomic_bool halted;

    pthread_mutex_t mutex;
    pthread_cond_t changed;
    int size, arrived;
    unsigned meetings;
    member members[];
};

static long long nanoseconds(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

bool team_is_halted(team self) {
    thread_group *group = self.threads;
    if (!group || !group->options->should_stop)
        return false;
    if (self.rank == 0 && !group->halted &&
        nanoseconds(CLOCK_MONOTONIC) - group->last_asked > asking_interval) {
        group->halted = group->options->should_stop(group->options->context);
        group->last_asked = nanoseconds(CLOCK_MONOTONIC);
    }
    return group->halted;
}

/* The last member to arrive does the sum for all. */
static void sum_for_all(thread_group *group, size_t count) {
    for (size_t i = 0; i < count; i++) {
        double sum = 0;
        for (int rank = 0; rank < group->size; rank++)
            sum += group->members[rank].values[i];
        for (int rank = 0; rank < group->size; rank++)
            group->members[rank].values[i] = sum;
    }
    group->arrived = 0;
    group->meetings++;
    pthread_cond_broadcast(&group->changed);
}

/* Rank 0 goes on asking whether to stop while it waits. */
static void sum_over_threads(team self, double *values, size_t count) {
    thread_group *group = self.threads;
    pthread_mutex_lock(&group->mutex);
    const unsigned meeting = group->meetings;
    group->members[self.rank].values = values;
    if (++group->arrived == group->size)
        sum_for_all(group, count);
    while (group->meetings == meeting) {
        const long long until = nanoseconds(CLOCK_REALTIME) + 2 * asking_interval;
        pthread_cond_timedwait(&group->changed, &group->mutex,
                               &(struct timespec){until / 1000000000, until % 1000000000});
        pthread_mutex_unlock(&group->mutex);
        team_is_halted(self);
        pthread_mutex_lock(&group->mutex);
    }
    pthread_mutex_unlock(&group->mutex);
}

void team_sum(team self, double *values, size_t count) {
    if (self.others == 0)
        return;
    if (self.threads)
        sum_over_threads(self, values, count);
    else
        self.sum_over_ranks(values, count);
}

/* The team's size is known only once all threads that can start have, so this waits for the lock.
 */
static void *run_member(void *argument) {
    member *self = argument;
    thread_group *group = self->members.threads;
    pthread_mutex_lock(&group->mutex);
    self->members.others = group->size - 1;
    pthread_mutex_unlock(&group->mutex);
    group->work(self->members, group->context, NULL);
    return NULL;
}

kerrnit_status team_run(const kerrnit_solver_options *options,
                        kerrnit_status (*work)(team members, void *context, kerrnit_error *error),
                        void *context, kerrnit_error *error) {
    if (options->threads < 0 || options->threads > THREAD_LIMIT)
        return bad_input(error, "threads = %d is out of range: need 0 (one for each core) to %d",
                         options->threads, THREAD_LIMIT);
    const long cores = sysconf(_SC_NPROCESSORS_ONLN);
    const int wanted = options->threads ? options->threads : cores > 1 ? (int)cores : 1;
    thread_group *group = calloc(1, sizeof *group + (size_t)wanted * sizeof(member));
    if (!group)
        return out_of_memory(error);
    group->options = options;
    group->work = work;
    group->context = context;
    pthread_mutex_init(&group->mutex, NULL);
    pthread_cond_init(&group->changed, NULL);
    pthread_mutex_lock(&group->mutex);
    for (group->size = 1; group->size < wanted; group->size++) {
        member *next = &group->members[group->size];
        next->members = (team){.rank = group->size, .threads = group};
        if (pthread_create(&next->thread, NULL, run_member, next) != 0)
            break;
    }
    pthread_mutex_unlock(&group->mutex);
    kerrnit_status status =
        work((team){.others = group->size - 1, .threads = group}, context, error);
    for (int rank = 1; rank < group->size; rank++)
        pthread_join(group->members[rank].thread, NULL);
    if (group->halted) {
        error_write(error, "stopped on request");
        status = KERRNIT_INTERRUPTED;
    }
    pthread_cond_destroy(&group->changed);
    pthread_mutex_destroy(&group->mutex);
    free(group);
    return status;
}
