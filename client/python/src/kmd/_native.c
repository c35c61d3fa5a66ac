/* The bridge from Python to libkmd. It loads the library at the first solve, as Go's runtime does
 * not survive a fork, and takes only arrays that are ready: _inprocess.py prepares the rest. */
#define NPY_NO_DEPRECATED_API NPY_1_7_API_VERSION
/* The oldest numpy that pyproject.toml allows. Newer headers would otherwise ask for a newer one. */
#define NPY_TARGET_VERSION NPY_1_23_API_VERSION
#include <Python.h>
#include <numpy/arrayobject.h>

/* One wheel serves every Python, whichever built it, and newer headers break that in two ways.
 * Since 3.12 these macros take no reference, which older Pythons need, so use Py_NewRef.
 * Since 3.13 a format with '#' calls a function that refuses it in older Pythons, so use none. */
#undef Py_RETURN_NONE
#undef Py_RETURN_TRUE
#undef Py_RETURN_FALSE
#undef Py_RETURN_NOTIMPLEMENTED

#include "_system.h"
#include "kmd.h"

#include "_arrays.h"

/* Under this many cells a solve takes less time than another thread would keep the GIL. */
#define HELD_CELLS 2048

#define FUNCTIONS(X) X(assign) X(check) X(solve_with) X(match) X(verify_with) \
    X(live_open) X(live_edit_bytes) X(live_result) X(live_close) X(free)
#define DECLARE(name) __typeof__(kmd_##name) *name;
static struct { FUNCTIONS(DECLARE) } library;

static enum { UNLOADED, LOADED, UNUSABLE } state;
static PyObject *library_path;
static unsigned long long library_bytes;
static unsigned long main_thread;

static void note_fork(void) { state = UNUSABLE; }

/* Returns whether the library can be used. */
static int load(void) {
    if (!limits_leave(library_bytes)) return 0;
    void *handle = open_library(PyBytes_AsString(library_path));
    if (!handle || !after_each_fork(note_fork)) return 0;
#define FIND(name) library.name = find_symbol(handle, "kmd_" #name); if (!library.name) return 0;
    FUNCTIONS(FIND)
    /* Go starts on another thread, and raises the limit on open files until it is done. Any call into Go waits for that. */
    library.free(NULL);
    return 1;
}

static int is_loaded(void) {
    if (state == UNLOADED && library_path) state = load() ? LOADED : UNUSABLE;
    return state == LOADED;
}

static int solves_here(void) { return !is_set("KMD_SOCKET") && is_loaded(); }

/* A call into the library, without the GIL. The main thread takes it back to run signal handlers. */
typedef struct {
    PyThreadState *thread;
    kmd_stop stop;
} call;

static int handler_raised(void *context) {
    call *c = context;
    PyEval_RestoreThread(c->thread);
    const int raised = PyErr_CheckSignals() < 0;
    c->thread = PyEval_SaveThread();
    return raised;
}

static void enter(call *c, int64_t cells) {
    *c = (call){0};
    if (cells >= HELD_CELLS) {
        c->stop = (kmd_stop){PyThread_get_thread_ident() == main_thread ? handler_raised : NULL, c};
        c->thread = PyEval_SaveThread();
    }
}

/* Returns whether no signal handler has raised an exception. */
static int leave(call *c) {
    if (!c->thread) return 1;
    PyEval_RestoreThread(c->thread);
    return !PyErr_Occurred();
}

static int64_t cells_of(const kmd_matrix *m) { return m->rows * m->cols + m->rows + m->cols; }

/* Gives a job its room, and returns that as (rows, cols). */
static PyObject *make_room(kmd_job *job) {
    npy_intp pairs = job->costs.rows < job->costs.cols ? job->costs.rows : job->costs.cols;
    PyObject *rows = PyArray_SimpleNew(1, &pairs, NPY_INT64), *cols = PyArray_SimpleNew(1, &pairs, NPY_INT64);
    PyObject *both = rows && cols ? PyTuple_Pack(2, rows, cols) : NULL;
    if (both) {
        job->rows = PyArray_DATA((PyArrayObject *)rows);
        job->cols = PyArray_DATA((PyArrayObject *)cols);
    }
    Py_XDECREF(rows);
    Py_XDECREF(cols);
    return both;
}

static int run_jobs(kmd_job *jobs, int64_t count, int64_t cells) {
    call c;
    enter(&c, cells);
    library.assign(jobs, count, &c.stop);
    return leave(&c);
}

static int takes(Py_ssize_t given, Py_ssize_t wanted) {
    if (given != wanted) PyErr_Format(PyExc_TypeError, "this takes %zd arguments", wanted);
    return given == wanted;
}

static PyObject *assign(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    kmd_job job = {0};
    if (!takes(count, 2) || (job.maximize = PyObject_IsTrue(args[1])) < 0) return NULL;
    if (!read_dense(args[0], &job.costs) || !solves_here()) return Py_NewRef(Py_None);
    PyObject *pairs = make_room(&job);
    if (!pairs) return NULL;
    const int finished = run_jobs(&job, 1, cells_of(&job.costs));
    if (finished && job.pairs >= 0) return pairs;
    Py_DECREF(pairs);
    return finished ? Py_NewRef(Py_None) : NULL;
}

static PyObject *assign_all(PyObject *module, PyObject *args) {
    PyObject *problems;
    int maximize;
    if (!PyArg_ParseTuple(args, "O!p", &PyTuple_Type, &problems, &maximize)) return NULL;
    const Py_ssize_t count = PyTuple_Size(problems);
    const int here = solves_here();
    kmd_job *jobs = PyMem_Calloc(count + 1, sizeof *jobs);
    PyObject *answers = jobs ? PyList_New(count) : PyErr_NoMemory();
    int64_t cells = 0;
    for (Py_ssize_t k = 0; k < count && answers; k++) {
        const int ready = here && read_dense(PyTuple_GetItem(problems, k), &jobs[k].costs);
        PyObject *answer = ready ? make_room(&jobs[k]) : Py_NewRef(Py_None);
        jobs[k].maximize = maximize;
        cells += cells_of(&jobs[k].costs);
        if (!answer || PyList_SetItem(answers, k, answer) < 0) Py_CLEAR(answers);
    }
    if (answers && here && !run_jobs(jobs, count, cells)) Py_CLEAR(answers);
    for (Py_ssize_t k = 0; k < count && answers; k++) {
        if (jobs[k].pairs < 0) PyList_SetItem(answers, k, Py_NewRef(Py_None));
    }
    PyMem_Free(jobs);
    return answers;
}

static double cell(const kmd_matrix *m, int64_t row, int64_t col) {
    return *(const double *)((const char *)m->values + row * m->row_step + col * m->col_step);
}

/* lap's form of a job's pairs, or None if a pair at just the limit is left out, which lap keeps. */
static PyObject *as_partners(const kmd_job *job) {
    const kmd_matrix *m = &job->costs;
    npy_intp rows = m->rows, cols = m->cols;
    PyObject *x = PyArray_SimpleNew(1, &rows, NPY_INT32), *y = PyArray_SimpleNew(1, &cols, NPY_INT32), *answer = NULL;
    if (x && y) {
        int32_t *col_of = memset(PyArray_DATA((PyArrayObject *)x), -1, 4 * rows), *row_of = memset(PyArray_DATA((PyArrayObject *)y), -1, 4 * cols);
        double total = 0;
        for (int64_t k = 0; k < job->pairs; k++) {
            col_of[job->rows[k]] = (int32_t)job->cols[k];
            row_of[job->cols[k]] = (int32_t)job->rows[k];
            total += cell(m, job->rows[k], job->cols[k]);
        }
        int left_out = 0;
        for (int64_t row = 0; row < rows && job->limited; row++) {
            for (int64_t col = 0; col < cols && col_of[row] < 0; col++) left_out |= row_of[col] < 0 && cell(m, row, col) <= job->limit;
        }
        answer = left_out ? Py_NewRef(Py_None) : Py_BuildValue("dOO", total, x, y);
    }
    Py_XDECREF(x);
    Py_XDECREF(y);
    return answer;
}

static PyObject *partners(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    kmd_job job = {0};
    if (!takes(count, 2) || ((job.limit = PyFloat_AsDouble(args[1])) == -1 && PyErr_Occurred())) return NULL;
    if (!read_dense(args[0], &job.costs) || job.costs.type != KMD_FLOAT64 || !solves_here()) return Py_NewRef(Py_None);
    job.limited = job.limit < Py_HUGE_VAL;
    if (!(job.rows = PyMem_Malloc(16 * job.costs.rows))) return PyErr_NoMemory();
    job.cols = job.rows + job.costs.rows;
    PyObject *answer = !run_jobs(&job, 1, cells_of(&job.costs)) ? NULL : job.pairs < 0 ? Py_NewRef(Py_None) : as_partners(&job);
    PyMem_Free(job.rows);
    return answer;
}

/* A result's amounts as a dense matrix. */
static PyObject *as_plan(const kmd_matrix *m, const kmd_result *result) {
    npy_intp shape[2] = {m->rows, m->cols};
    PyObject *plan = PyArray_ZEROS(2, shape, NPY_DOUBLE, 0);
    if (!plan) return NULL;
    double *cells = PyArray_DATA((PyArrayObject *)plan);
    const int64_t *pair = kmd_pairs(result);
    const double *amounts = kmd_amounts(result);
    for (uint32_t k = 0; k < result->pairs; k++, pair += 2) cells[pair[0] * m->cols + pair[1]] = amounts[k];
    return plan;
}

/* A list's sum, by Kahan's method. */
static double sum_of(const kmd_list *list) {
    double sum = 0, excess = 0;
    for (int64_t k = 0; k < list->length; k++) {
        const double term = list->numbers[k] - excess;
        const double next = sum + term;
        excess = (next - sum) - term;
        sum = next;
    }
    return sum;
}

/* Whether _histograms.py's `balanced` would leave these masses as they are. */
static int are_balanced(const kmd_list *row_mass, const kmd_list *col_mass) {
    const double sum_tolerance = 1.5e-6, rounding = 0x1p-50;
    const double row_sum = sum_of(row_mass);
    const double gap = fabs(row_sum - sum_of(col_mass));
    return gap < sum_tolerance && gap <= rounding * row_sum;
}

static PyObject *transport(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    if (!takes(count, 4)) return NULL;
    kmd_matrix m;
    kmd_list masses[2];
    const int ready = read_dense(args[0], &m) &&
                      read_list("row_mass", args[1], 0, &masses[0]) && masses[0].length == m.rows &&
                      read_list("col_mass", args[2], 0, &masses[1]) && masses[1].length == m.cols;
    if (!ready || !are_balanced(&masses[0], &masses[1]) || !solves_here()) return Py_NewRef(Py_None);

    call c;
    enter(&c, cells_of(&m));
    kmd_result *result = library.solve_with(&m, 1, "threads=1", masses, 2, &c.stop);
    PyObject *answer = NULL;
    if (leave(&c)) {
        if (result->status != KMD_OPTIMAL) answer = Py_NewRef(Py_None);
        else if (args[3] == Py_True) answer = as_plan(&m, result);
        else answer = PyFloat_FromDouble(result->total);
    }
    library.free(result);
    return answer;
}

/* Ends a call, and returns its results as a bytearray, or None if there are none. */
static PyObject *take_results(call *c, kmd_result *first, int64_t count) {
    uint64_t size = 0;
    for (int64_t k = 0; k < count && first; k++) size += ((kmd_result *)((char *)first + size))->size;
    PyObject *bytes = !leave(c) ? NULL : first ? PyByteArray_FromStringAndSize((char *)first, size) : Py_NewRef(Py_None);
    library.free(first);
    return bytes;
}

static int require_library(void) {
    if (!is_loaded()) PyErr_SetString(PyExc_RuntimeError, "kmd's library cannot be used in this process");
    return state == LOADED;
}

static PyObject *check(PyObject *module, PyObject *args) {
    const char *options;
    call c = {0};
    if (!PyArg_ParseTuple(args, "s", &options) || !require_library()) return NULL;
    return take_results(&c, library.check(options), 1);
}

static PyObject *solve(PyObject *module, PyObject *args) {
    PyObject *operands, *triples, *results = NULL;
    const char *options;
    if (!PyArg_ParseTuple(args, "O!sO!", &PyTuple_Type, &operands, &options, &PyTuple_Type, &triples)) return NULL;
    if (!require_library()) return NULL;
    const Py_ssize_t count = PyTuple_Size(operands);
    kmd_matrix *costs = PyMem_Calloc(count + 1, sizeof *costs);
    if (!costs) return PyErr_NoMemory();
    Py_ssize_t read = 0;
    while (read < count && read_operand(PyTuple_GetItem(operands, read), &costs[read])) read++;
    kmd_list *lists = read == count ? read_lists(triples) : NULL;
    if (lists) {
        const Py_ssize_t list_count = PyTuple_Size(triples);
        call c;
        enter(&c, HELD_CELLS);
        results = take_results(&c, library.solve_with(costs, count, options, lists, list_count, &c.stop), count);
    }
    PyMem_Free(lists);
    PyMem_Free(costs);
    return results;
}

static PyObject *with_matrix(PyObject *args, __typeof__(kmd_match) *const *function) {
    kmd_matrix m;
    const char *options;
    call c;
    if (!PyArg_ParseTuple(args, "O&s", read_operand, &m, &options) || !require_library()) return NULL;
    enter(&c, HELD_CELLS);
    return take_results(&c, (*function)(&m, options, &c.stop), 1);
}

static PyObject *match(PyObject *module, PyObject *args) { return with_matrix(args, &library.match); }

static PyObject *live_open(PyObject *module, PyObject *args) { return with_matrix(args, &library.live_open); }

static PyObject *verify(PyObject *module, PyObject *args) {
    kmd_matrix m;
    const char *options;
    PyObject *triples, *bytes;
    call c;
    if (!PyArg_ParseTuple(args, "O&sO!S", read_operand, &m, &options, &PyTuple_Type, &triples, &bytes)) return NULL;
    kmd_list *lists = require_library() ? read_lists(triples) : NULL;
    if (!lists) return NULL;
    const Py_ssize_t list_count = PyTuple_Size(triples);
    const kmd_result *result = (const kmd_result *)PyBytes_AsString(bytes);
    const Py_ssize_t size = PyBytes_Size(bytes);
    enter(&c, HELD_CELLS);
    PyObject *verdict = take_results(&c, library.verify_with(&m, options, lists, list_count, result, size, &c.stop), 1);
    PyMem_Free(lists);
    return verdict;
}

static void free_result(PyObject *capsule) { library.free(PyCapsule_GetPointer(capsule, NULL)); }

/* Ends a call, and returns its result as an array of bytes that owns it. A copy would show in an edit's time. */
static PyObject *adopt_result(call *c, kmd_result *result) {
    PyObject *owner = leave(c) ? PyCapsule_New(result, NULL, free_result) : NULL;
    if (!owner) {
        library.free(result);
        return NULL;
    }
    npy_intp size = result->size;
    PyObject *bytes = PyArray_SimpleNewFromData(1, &size, NPY_UINT8, result);
    if (!bytes) Py_DECREF(owner);
    /* This takes the owner's reference, even if it fails. */
    else if (PyArray_SetBaseObject((PyArrayObject *)bytes, owner) < 0) Py_CLEAR(bytes);
    return bytes;
}

static PyObject *live_edit(PyObject *module, PyObject *args) {
    const char *id;
    PyObject *body;
    call c;
    if (!PyArg_ParseTuple(args, "sS", &id, &body) || !require_library()) return NULL;
    const char *edits = PyBytes_AsString(body);
    const Py_ssize_t size = PyBytes_Size(body);
    enter(&c, HELD_CELLS);
    return adopt_result(&c, library.live_edit_bytes(id, edits, size, &c.stop));
}

static PyObject *live_result(PyObject *module, PyObject *args) {
    const char *id;
    call c = {0};
    if (!PyArg_ParseTuple(args, "s", &id) || !require_library()) return NULL;
    return adopt_result(&c, library.live_result(id));
}

static PyObject *live_close(PyObject *module, PyObject *args) {
    const char *id;
    if (!PyArg_ParseTuple(args, "s", &id)) return NULL;
    if (state == LOADED) library.live_close(id);
    return Py_NewRef(Py_None);
}

static PyObject *configure(PyObject *module, PyObject *args) {
    Py_CLEAR(library_path);
    if (!PyArg_ParseTuple(args, "O&Kk", PyUnicode_FSConverter, &library_path, &library_bytes, &main_thread)) return NULL;
    return Py_NewRef(Py_None);
}

static PyObject *loaded(PyObject *module, PyObject *unused) { return PyBool_FromLong(is_loaded()); }

static PyObject *preferred(PyObject *module, PyObject *unused) { return PyBool_FromLong(solves_here()); }

/* _native.pyi says what each takes and gives. */
#define METHOD(name, convention) {#name, (PyCFunction)(void (*)(void))name, convention, NULL}
static PyMethodDef methods[] = {
    METHOD(configure, METH_VARARGS), METHOD(loaded, METH_NOARGS),      METHOD(preferred, METH_NOARGS),
    METHOD(assign, METH_FASTCALL),   METHOD(assign_all, METH_VARARGS), METHOD(partners, METH_FASTCALL),
    METHOD(solve, METH_VARARGS),     METHOD(match, METH_VARARGS),      METHOD(verify, METH_VARARGS),
    METHOD(live_open, METH_VARARGS), METHOD(live_edit, METH_VARARGS),  METHOD(live_close, METH_VARARGS),
    METHOD(check, METH_VARARGS),     METHOD(transport, METH_FASTCALL), METHOD(live_result, METH_VARARGS),
    {0},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "kmd._native", .m_size = -1, .m_methods = methods};

PyMODINIT_FUNC PyInit__native(void) {
    import_array();
    return PyModule_Create(&definition);
}
