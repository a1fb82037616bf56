/* The shared library of an FMI 2.0 unit. It starts Python, and passes each call to functions.py.
 *
 * It includes no header and links to no C runtime or Python, so one build serves every version of them.
 * Written units keep their copy: `polytrain.io.fmu.functions.address` must stay as it is called here.
 */

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
__declspec(dllimport) void *LoadLibraryA(const char *);
__declspec(dllimport) void *GetProcAddress(void *, const char *);
int _fltused; /* the C runtime would define these two */
int DllMainCRTStartup(void *library, unsigned reason, void *reserved) { return 1; }
static void *python_symbol(const char *name) {
    void *python = LoadLibraryA("python3.dll");
    return python ? GetProcAddress(python, name) : 0;
}
#define NO_PYTHON "This unit needs Python: put the folder that holds python3.dll on PATH."
#else
#define EXPORT __attribute__((visibility("default")))
void *dlsym(void *, const char *);
static void *python_symbol(const char *name) { return dlsym(0, name); }
#define NO_PYTHON "This unit needs Python: start the tool with LD_PRELOAD=/path/to/libpython3.X.so."
#endif

#define PYTHON(result, name, ...) ((result(*)(__VA_ARGS__))python_symbol(#name))
#define FMI_ERROR 3

typedef __SIZE_TYPE__ size;
typedef void *P;
typedef const char *Text;
typedef struct {
    void (*logger)(P environment, Text instance, int status, Text category, Text format, ...);
    P allocate, free, step_finished, environment;
} Callbacks;

/* Each function that takes an instance `c` and returns a status: name, parameters, arguments. */
#define VALUES(X, name) X(name, (P c, P references, size n, P values), (c, references, n, values))
#define STATUS(X, name) X(name, (P c, int kind, P value), (c, kind, value))
#define FUNCTIONS(X)                                                                                       \
    X(fmi2SetDebugLogging, (P c, int on, size n, P categories), (c, on, n, categories))                    \
    X(fmi2SetupExperiment, (P c, int has_tolerance, double tolerance, double start, int ends, double end), \
      (c, has_tolerance, tolerance, start, ends, end))                                                     \
    X(fmi2EnterInitializationMode, (P c), (c))                                                             \
    X(fmi2ExitInitializationMode, (P c), (c))                                                              \
    X(fmi2Terminate, (P c), (c))                                                                           \
    X(fmi2Reset, (P c), (c))                                                                               \
    VALUES(X, fmi2GetReal) VALUES(X, fmi2GetInteger) VALUES(X, fmi2GetBoolean) VALUES(X, fmi2GetString)    \
    VALUES(X, fmi2SetReal) VALUES(X, fmi2SetInteger) VALUES(X, fmi2SetBoolean) VALUES(X, fmi2SetString)    \
    X(fmi2GetFMUstate, (P c, P state), (c, state))                                                         \
    X(fmi2SetFMUstate, (P c, P state), (c, state))                                                         \
    X(fmi2FreeFMUstate, (P c, P state), (c, state))                                                        \
    X(fmi2SerializedFMUstateSize, (P c, P state, P n), (c, state, n))                                      \
    X(fmi2SerializeFMUstate, (P c, P state, P bytes, size n), (c, state, bytes, n))                        \
    X(fmi2DeSerializeFMUstate, (P c, P bytes, size n, P state), (c, bytes, n, state))                      \
    X(fmi2GetDirectionalDerivative, (P c, P of, size m, P by, size n, P seed, P values),                   \
      (c, of, m, by, n, seed, values))                                                                     \
    X(fmi2SetRealInputDerivatives, (P c, P of, size n, P orders, P values), (c, of, n, orders, values))    \
    X(fmi2GetRealOutputDerivatives, (P c, P of, size n, P orders, P values), (c, of, n, orders, values))   \
    X(fmi2DoStep, (P c, double time, double step, int is_final), (c, time, step, is_final))                \
    X(fmi2CancelStep, (P c), (c))                                                                          \
    STATUS(X, fmi2GetStatus) STATUS(X, fmi2GetRealStatus) STATUS(X, fmi2GetIntegerStatus)                  \
    STATUS(X, fmi2GetBooleanStatus) STATUS(X, fmi2GetStringStatus)

#define FORWARD(name, parameters, arguments) \
    static P to_##name;                      \
    EXPORT int name parameters { return to_##name ? ((int(*) parameters)to_##name)arguments : FMI_ERROR; }
FUNCTIONS(FORWARD)
static P to_fmi2Instantiate, to_fmi2FreeInstance;

static void log_error(const Callbacks *host, Text instance, Text words, Text cause) {
    if (host && host->logger)
        host->logger(host->environment, instance, FMI_ERROR, "logStatusError", "%s%s", words, cause);
}

static void log_exception(const Callbacks *host, Text instance) {
    void (*release)(P) = PYTHON(void, Py_DecRef, P);
    P type, value, traceback;
    PYTHON(void, PyErr_Fetch, P *, P *, P *)(&type, &value, &traceback);
    P text = PYTHON(P, PyObject_Str, P)(value);
    P bytes = text ? PYTHON(P, PyUnicode_AsEncodedString, P, Text, Text)(text, "utf-8", "replace") : 0;
    log_error(host, instance, "This unit needs polytrain 0.3 or later in the tool's Python: ",
              bytes ? PYTHON(Text, PyBytes_AsString, P)(bytes) : "it cannot be imported");
    PYTHON(void, PyErr_Clear, void)();
    release(bytes), release(text), release(type), release(value), release(traceback);
}

static int look_up(P module, Text name, P *function) {
    P address = PYTHON(P, PyObject_CallMethod, P, Text, Text, ...)(module, "address", "s", name);
    if (!address) return 0;
    *function = PYTHON(P, PyLong_AsVoidPtr, P)(address);
    PYTHON(void, Py_DecRef, P)(address);
    return 1;
}

/* Python is never ended: numpy cannot be loaded twice, and other units may be using it. */
static void start_python(void) {
    static char is_busy;
    while (__atomic_test_and_set(&is_busy, __ATOMIC_ACQUIRE)) {}
    if (!PYTHON(int, Py_IsInitialized, void)()) {
        PYTHON(void, Py_InitializeEx, int)(0); /* signals stay the host's */
        PYTHON(P, PyEval_SaveThread, void)();  /* so that any of its threads may call */
    }
    __atomic_clear(&is_busy, __ATOMIC_RELEASE);
}

static int connect_to_python(const Callbacks *host, Text instance) {
    if (!python_symbol("Py_IsInitialized")) {
        log_error(host, instance, NO_PYTHON, "");
        return 0;
    }
    start_python();
    int lock = PYTHON(int, PyGILState_Ensure, void)();
    P module = PYTHON(P, PyImport_ImportModule, Text)("polytrain.io.fmu.functions");
#define FOUND(name, ...) &&look_up(module, #name, &to_##name)
    int is_found = module FUNCTIONS(FOUND) FOUND(fmi2FreeInstance, ) FOUND(fmi2Instantiate, );
    if (!is_found) log_exception(host, instance);
    PYTHON(void, Py_DecRef, P)(module);
    PYTHON(void, PyGILState_Release, int)(lock);
    return is_found;
}

EXPORT Text fmi2GetTypesPlatform(void) { return "default"; }
EXPORT Text fmi2GetVersion(void) { return "2.0"; }

EXPORT P fmi2Instantiate(Text name, int type, Text guid, Text uri, const Callbacks *host, int visible, int logs) {
    if (!to_fmi2Instantiate && !connect_to_python(host, name)) return 0;
    return ((__typeof__(&fmi2Instantiate))to_fmi2Instantiate)(name, type, guid, uri, host, visible, logs);
}

EXPORT void fmi2FreeInstance(P c) {
    if (c && to_fmi2FreeInstance) ((int (*)(P))to_fmi2FreeInstance)(c);
}
