/* The callbacks that the Python package gives to libkerrnit. One made by cffi would take the GIL
   at every check for Ctrl-C, and could not pass an exception on. These keep the exception until
   the library has returned. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <string.h>
#include <time.h>

#include "kerrnit.h"

/* Taking the GIL can wait 5 ms for another thread, so it is done seldom. */
enum { CHECKS_A_SECOND = 25 };

static _Thread_local struct { PyObject *type, *value, *traceback; } kept;
static _Thread_local long last_check;

/* Keeps any exception, gives up the GIL, and says whether the library must stop. */
static bool leave_python(PyGILState_STATE state) {
    PyErr_Fetch(&kept.type, &kept.value, &kept.traceback);
    PyGILState_Release(state);
    return kept.type != NULL;
}

/* A should_stop, which runs Python's signal handlers. */
static bool check_signals(void *context) {
    (void)context;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    const long tick = now.tv_sec * CHECKS_A_SECOND + now.tv_nsec / (1000000000 / CHECKS_A_SECOND);
    if (kept.type || tick == last_check)
        return kept.type != NULL;
    last_check = tick;
    const PyGILState_STATE state = PyGILState_Ensure();
    PyErr_CheckSignals();
    return leave_python(state);
}

/* A kerrnit_force_function. function(a, p, e, q_r) takes and gives the bytes of the arrays. */
static int call_force(void *function, kerrnit_orbit orbit, size_t count, const double *q_r,
                      kerrnit_acceleration *acceleration) {
    if (kept.type)
        return 1;
    const PyGILState_STATE state = PyGILState_Ensure();
    PyObject *result = PyObject_CallFunction(function, "dddy#", orbit.a, orbit.p, orbit.e,
                                             (const char *)q_r, (Py_ssize_t)(count * sizeof *q_r));
    if (result)
        memcpy(acceleration, PyBytes_AsString(result), count * sizeof *acceleration);
    Py_XDECREF(result);
    return leave_python(state);
}

/* A kerrnit_flux_function. function(a, p, e) gives a tuple of two floats. */
static int call_flux(void *function, kerrnit_orbit orbit, double *Edot, double *Ldot) {
    if (kept.type)
        return 1;
    const PyGILState_STATE state = PyGILState_Ensure();
    PyObject *result = PyObject_CallFunction(function, "ddd", orbit.a, orbit.p, orbit.e);
    if (result)
        PyArg_ParseTuple(result, "dd", Edot, Ldot);
    Py_XDECREF(result);
    return leave_python(state);
}

/* It does nothing unless a callback failed on this thread. */
static PyObject *raise_kept_exception(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(none)) {
    if (!kept.type)
        return Py_NewRef(Py_None);
    PyErr_Restore(kept.type, kept.value, kept.traceback);
    kept.type = NULL;
    return NULL;
}

static PyObject *addresses(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(none)) {
    const kerrnit_force_function force = call_force;
    const kerrnit_flux_function flux = call_flux;
    return Py_BuildValue("nnn", (Py_ssize_t)check_signals, (Py_ssize_t)force, (Py_ssize_t)flux);
}

static PyMethodDef methods[] = {{"raise_kept_exception", raise_kept_exception, METH_NOARGS, NULL},
                                {"addresses", addresses, METH_NOARGS, NULL},
                                {0}};
static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "kerrnit._callbacks",
                                 .m_methods = methods};

PyMODINIT_FUNC PyInit__callbacks(void);
PyMODINIT_FUNC PyInit__callbacks(void) {
    return PyModuleDef_Init(&definition);
}
