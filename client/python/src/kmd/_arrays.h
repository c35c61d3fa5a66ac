/* How _native.c reads numpy's arrays as the library's matrices and lists, without a copy. */

/* The type of an array that can be read in place, or -1. */
static int type_of(PyObject *object, int dimensions) {
    PyArrayObject *array = (PyArrayObject *)object;
    if (!PyArray_CheckExact(object) || PyArray_NDIM(array) != dimensions || !PyArray_ISBEHAVED_RO(array)) return -1;
    switch (PyArray_TYPE(array)) {
    case NPY_DOUBLE: return KMD_FLOAT64;
    case NPY_FLOAT: return KMD_FLOAT32;
    case NPY_INT: return KMD_INT32;
    case NPY_LONG: return sizeof(long) == 8 ? KMD_INT64 : KMD_INT32;
    case NPY_LONGLONG: return KMD_INT64;
    }
    return -1;
}

static int read_dense(PyObject *object, kmd_matrix *m) {
    PyArrayObject *array = (PyArrayObject *)object;
    const int type = type_of(object, 2);
    if (type < 0) return 0;
    *m = (kmd_matrix){
        .rows = PyArray_DIM(array, 0), .cols = PyArray_DIM(array, 1), .values = PyArray_DATA(array), .type = type,
        .strided = !PyArray_IS_C_CONTIGUOUS(array), .row_step = PyArray_STRIDE(array, 0), .col_step = PyArray_STRIDE(array, 1),
    };
    return 1;
}

/* The data of a contiguous array of one dimension, of that type and length. */
static void *vector(PyObject *object, int type, int64_t length) {
    PyArrayObject *array = (PyArrayObject *)object;
    const int fits = type >= 0 && type_of(object, 1) == type && PyArray_IS_C_CONTIGUOUS(array) && PyArray_DIM(array, 0) == length;
    return fits ? PyArray_DATA(array) : NULL;
}

/* Reads one of _inprocess.py's Operands. */
static int read_operand(PyObject *operand, kmd_matrix *m) {
    PyObject *values, *offsets, *indices, *col_points;
    const char *metric;
    long long rows, cols;
    int boolean;
    if (!PyArg_ParseTuple(operand, "Op(LL)OOOz", &values, &boolean, &rows, &cols, &offsets, &indices, &col_points, &metric)) return 0;
    int sound = read_dense(values, m);
    if (metric) {
        kmd_matrix others;
        sound = sound && read_dense(col_points, &others) && !m->strided && !others.strided && m->type == others.type && m->cols == others.cols;
        if (sound) *m = (kmd_matrix){
            .rows = m->rows, .cols = others.rows, .values = m->values, .type = m->type,
            .metric = metric, .col_points = others.values, .dimensions = m->cols,
        };
    } else if (offsets != Py_None) {
        const int64_t entries = PyObject_Length(values);
        const int type = type_of(values, 1);
        *m = (kmd_matrix){
            .rows = rows, .cols = cols, .values = vector(values, type, entries), .type = type, .entries = entries,
            .offsets = vector(offsets, KMD_INT64, rows + 1), .indices = vector(indices, KMD_INT32, entries),
        };
        sound = m->values && m->offsets && m->indices;
    }
    m->boolean = boolean;
    if (!sound) PyErr_SetString(PyExc_ValueError, "the matrix's arrays do not fit its shape");
    return sound;
}

/* Reads an option's numbers, if they are a contiguous array of one double or more. */
static int read_list(const char *option, PyObject *numbers, int64_t problem, kmd_list *list) {
    if (type_of(numbers, 1) != KMD_FLOAT64) return 0;
    const int64_t length = PyArray_DIM((PyArrayObject *)numbers, 0);
    *list = (kmd_list){option, vector(numbers, KMD_FLOAT64, length), length, problem};
    return list->numbers && length > 0;
}

/* Reads a tuple of (option, numbers, problem). It returns memory for PyMem_Free, or NULL after an exception. */
static kmd_list *read_lists(PyObject *triples) {
    const Py_ssize_t count = PyTuple_Size(triples);
    kmd_list *lists = PyMem_Calloc(count + 1, sizeof *lists);
    if (!lists) PyErr_NoMemory();
    for (Py_ssize_t k = 0; k < count && lists; k++) {
        const char *option;
        PyObject *numbers;
        long long problem;
        const int parsed = PyArg_ParseTuple(PyTuple_GetItem(triples, k), "sOL", &option, &numbers, &problem);
        if (parsed && read_list(option, numbers, problem, &lists[k])) continue;
        if (parsed) PyErr_Format(PyExc_ValueError, "%s is not a contiguous array of float64", option);
        PyMem_Free(lists);
        lists = NULL;
    }
    return lists;
}
