/* The callbacks that the Python package gives to libkerrnit. One made by ctypes would lose an
   exception that comes as it is entered, as Ctrl-C's does, and return as if all were well. These
   keep the exception until the library has returned. */
#include <sys/types.h>
#include <time.h>

#include "kerrnit.h"

/* From CPython's stable ABI. Declaring them here lets one wheel serve every version. */
typedef struct python_object python_object;
int PyGILState_Ensure(void);
void PyGILState_Release(int state);
int PyErr_CheckSignals(void);
void PyErr_Fetch(python_object **type, python_object **value, python_object **traceback);
void PyErr_Restore(python_object *type, python_object *value, python_object *traceback);
python_object *PyObject_CallFunction(python_object *function, const char *format, ...);
void Py_DecRef(python_object *object);

KERRNIT_API bool check_signals(void *context);
KERRNIT_API int call_force(void *function, kerrnit_orbit orbit, size_t count, const double *q_r,
                           kerrnit_acceleration *acceleration);
KERRNIT_API int call_flux(void *function, kerrnit_orbit orbit, double *Edot, double *Ldot);
KERRNIT_API void raise_kept_exception(void);

/* Taking the GIL can wait 5 ms for another thread, so it is done seldom. */
enum { CHECKS_A_SECOND = 25 };

static _Thread_local struct { python_object *type, *value, *traceback; } kept;
static _Thread_local long last_check;

/* A should_stop, which runs Python's signal handlers. */
bool check_signals(void *context) {
    (void)context;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    const long tick = now.tv_sec * CHECKS_A_SECOND + now.tv_nsec / (1000000000 / CHECKS_A_SECOND);
    if (!kept.type && tick != last_check) {
        last_check = tick;
        const int state = PyGILState_Ensure();
        if (PyErr_CheckSignals() != 0)
            PyErr_Fetch(&kept.type, &kept.value, &kept.traceback);
        PyGILState_Release(state);
    }
    return kept.type != NULL;
}

/* Ends a call that was made with the GIL, and gives that up. */
static int end_call(python_object *result, int state) {
    if (!result)
        PyErr_Fetch(&kept.type, &kept.value, &kept.traceback);
    Py_DecRef(result);
    PyGILState_Release(state);
    return kept.type != NULL;
}

/* A kerrnit_force_function, which calls function(a, p, e, count, q_r, acceleration) with the
   addresses of the last two. */
int call_force(void *function, kerrnit_orbit orbit, size_t count, const double *q_r,
               kerrnit_acceleration *acceleration) {
    if (kept.type)
        return 1;
    const int state = PyGILState_Ensure();
    return end_call(PyObject_CallFunction(function, "dddnnn", orbit.a, orbit.p, orbit.e,
                                          (ssize_t)count, (ssize_t)q_r, (ssize_t)acceleration),
                    state);
}

/* A kerrnit_flux_function, which calls function(a, p, e, Edot, Ldot) in the same way. */
int call_flux(void *function, kerrnit_orbit orbit, double *Edot, double *Ldot) {
    if (kept.type)
        return 1;
    const int state = PyGILState_Ensure();
    return end_call(PyObject_CallFunction(function, "dddnn", orbit.a, orbit.p, orbit.e,
                                          (ssize_t)Edot, (ssize_t)Ldot),
                    state);
}

/* Call it with the GIL. It does nothing unless one of the others failed on this thread. */
void raise_kept_exception(void) {
    if (kept.type)
        PyErr_Restore(kept.type, kept.value, kept.traceback);
    kept.type = NULL;
}
