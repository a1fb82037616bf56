/* FMI 2.0's functions for co-simulation, around the model above.
 *
 * They need no header and no C library: memory comes from the host. To link the unit into a program beside
 * others, define FMI2_FUNCTION_PREFIX, as the standard says.
 */

#ifdef FMI2_FUNCTION_PREFIX
#define PASTE(prefix, name) prefix##name
#define JOIN(prefix, name) PASTE(prefix, name)
#define FMI(result, name) result JOIN(FMI2_FUNCTION_PREFIX, fmi2##name)
#elif defined(_WIN32)
#define FMI(result, name) __declspec(dllexport) result fmi2##name
#elif defined(__GNUC__)
#define FMI(result, name) __attribute__((visibility("default"))) result fmi2##name
#else
#define FMI(result, name) result fmi2##name
#endif

#ifdef __SIZE_TYPE__
typedef __SIZE_TYPE__ Size;
#else
#include <stddef.h>
typedef size_t Size;
#endif

enum { FMI_OK, FMI_WARNING, FMI_DISCARD, FMI_ERROR };
enum { CO_SIMULATION = 1, LAST_SUCCESSFUL_TIME = 2, TERMINATED = 3 };
/* The value references: the inputs come first, from 0. */
enum {
    FIRST_OUTPUT = MODEL_INPUTS,
    CAUSE_CODE = FIRST_OUTPUT + MODEL_OUTPUTS,
    VALID,
    CAUSE,
    NO_VALUE,
    FIRST_MARGIN,
    VARIABLES = FIRST_MARGIN + MODEL_MARGINS
};

typedef struct {
    void (*logger)(void *environment, const char *name, int status, const char *category, const char *format, ...);
    void *(*allocate)(Size count, Size size);
    void (*release)(void *memory);
    void (*step_finished)(void *environment, int status);
    void *environment;
} Host;

typedef struct {
    double time, no_value, inputs[MODEL_INPUTS];
} State;

typedef struct {
    Host host; /* a copy, since not every host keeps its own */
    char *name;
    State state;
    int is_current, code;
    double outputs[MODEL_OUTPUTS], margins[MODEL_MARGINS + 1];
} Unit;

static void copy(void *to, const void *from, Size count)
{
    while (count--) ((volatile char *)to)[count] = ((const char *)from)[count]; /* or it would become memcpy */
}

static int complain(const Host *host, const char *name, const char *words)
{
    if (host && host->logger) host->logger(host->environment, name ? name : "", FMI_ERROR, "logStatusError", words);
    return FMI_ERROR;
}

static int refuse(const Unit *unit, const char *words)
{
    return unit ? complain(&unit->host, unit->name, words) : FMI_ERROR;
}

/* A point that is not valid is logged even with logging off. As an error, it would make hosts end the run. */
static void update(Unit *unit)
{
    if (unit->is_current) return;
    unit->is_current = 1;
    if (!model_evaluate(unit->state.inputs, unit->outputs, unit->margins, &unit->code) && unit->host.logger)
        unit->host.logger(unit->host.environment, unit->name, FMI_WARNING, "logStatusWarning",
                          log_formats[unit->code], unit->state.time);
}

static int reset(Unit *unit)
{
    if (!unit) return FMI_ERROR;
    unit->state.time = 0.0;
    unit->state.no_value = MODEL_NO_VALUE;
    copy(unit->state.inputs, starts, sizeof starts);
    unit->is_current = 0;
    return FMI_OK;
}

static int keep(Unit *unit, const void *bytes, void **state)
{
    if (!unit || !state) return FMI_ERROR;
    if (!*state) *state = unit->host.allocate(1, sizeof(State));
    if (!*state) return refuse(unit, "there is no memory for the state");
    copy(*state, bytes, sizeof(State));
    return FMI_OK;
}

/* Each kind but Real has one variable, which is an output. */
static int check(Unit *unit, const unsigned *references, Size count, unsigned only)
{
    if (!unit) return FMI_ERROR;
    while (count--) {
        if (references[count] != only) return refuse(unit, "no variable of this type has that value reference");
        update(unit);
    }
    return FMI_OK;
}

#ifdef __cplusplus
extern "C" {
#endif

FMI(const char *, GetTypesPlatform)(void) { return "default"; }
FMI(const char *, GetVersion)(void) { return "2.0"; }

FMI(void *, Instantiate)(const char *name, int type, const char *guid, const char *resources, const Host *host,
                         int is_visible, int logs)
{
    const char *own = GUID, *fault = 0;
    Size length = 0;
    Unit *unit = 0;
    (void)resources, (void)is_visible, (void)logs;
    while (guid && *own && *own == *guid) own++, guid++;
    while (name && name[length]) length++;
    if (!host || !host->allocate || !host->release) fault = "this unit needs the host's functions for memory";
    else if (type != CO_SIMULATION) fault = "this unit is for co-simulation only";
    else if (!guid || *own || *guid) fault = "the GUID is not this binary's; import the unit again";
    else unit = (Unit *)host->allocate(1, sizeof(Unit) + length + 1);
    if (!unit) {
        complain(host, name, fault ? fault : "there is no memory for the unit");
        return 0;
    }
    copy(&unit->host, host, sizeof(Host));
    unit->name = (char *)(unit + 1);
    copy(unit->name, name, length);
    unit->name[length] = 0;
    reset(unit);
    return unit;
}

FMI(void, FreeInstance)(Unit *unit)
{
    if (unit) unit->host.release(unit);
}

FMI(int, SetDebugLogging)(Unit *unit, int is_on, Size count, const char *const *categories)
{
    (void)is_on, (void)count, (void)categories;
    return unit ? FMI_OK : FMI_ERROR;
}

FMI(int, SetupExperiment)(Unit *unit, int has_tolerance, double tolerance, double start, int ends, double end)
{
    (void)has_tolerance, (void)tolerance, (void)ends, (void)end;
    if (!unit) return FMI_ERROR;
    unit->state.time = start;
    return FMI_OK;
}

FMI(int, EnterInitializationMode)(Unit *unit) { return unit ? FMI_OK : FMI_ERROR; }
FMI(int, ExitInitializationMode)(Unit *unit) { return unit ? FMI_OK : FMI_ERROR; }
FMI(int, Terminate)(Unit *unit) { return unit ? FMI_OK : FMI_ERROR; }
FMI(int, Reset)(Unit *unit) { return reset(unit); }

FMI(int, DoStep)(Unit *unit, double time, double step, int is_final)
{
    (void)is_final;
    if (!unit) return FMI_ERROR;
    unit->state.time = time;
    update(unit);
    unit->state.time = time + step;
    return FMI_OK;
}

FMI(int, GetReal)(Unit *unit, const unsigned *references, Size count, double *values)
{
    if (!unit) return FMI_ERROR;
    while (count--) {
        const unsigned at = references[count];
        if (at < FIRST_OUTPUT) values[count] = unit->state.inputs[at];
        else if (at == NO_VALUE) values[count] = unit->state.no_value;
        else if (at < CAUSE_CODE) {
            update(unit);
            values[count] = unit->code ? unit->state.no_value : unit->outputs[at - FIRST_OUTPUT];
        } else if (at >= FIRST_MARGIN && at < VARIABLES) {
            update(unit);
            values[count] = unit->code && unit->code <= 3 * MODEL_INPUTS ? unit->state.no_value
                                                                         : unit->margins[at - FIRST_MARGIN];
        } else return refuse(unit, "no Real variable has that value reference");
    }
    return FMI_OK;
}

FMI(int, SetReal)(Unit *unit, const unsigned *references, Size count, const double *values)
{
    Size i;
    if (!unit) return FMI_ERROR;
    for (i = 0; i < count; i++) {
        const unsigned at = references[i];
        if (at == NO_VALUE) unit->state.no_value = values[i];
        else if (at >= FIRST_OUTPUT) return refuse(unit, "only the inputs and no_value can be set");
        else if (unit->state.inputs[at] != values[i]) {
            unit->state.inputs[at] = values[i];
            unit->is_current = 0;
        }
    }
    return FMI_OK;
}

#define GET(name, type, reference, value)                                              \
    FMI(int, name)(Unit *unit, const unsigned *references, Size count, type *values)   \
    {                                                                                  \
        if (check(unit, references, count, reference)) return FMI_ERROR;               \
        while (count--) values[count] = value;                                         \
        return FMI_OK;                                                                 \
    }
GET(GetInteger, int, CAUSE_CODE, unit->code)
GET(GetBoolean, int, VALID, !unit->code)
GET(GetString, const char *, CAUSE, model_cause(unit->code))

#define SET(name)                                                                              \
    FMI(int, name)(Unit *unit, const unsigned *references, Size count, const void *values)     \
    {                                                                                          \
        (void)references, (void)values;                                                        \
        return unit && !count ? FMI_OK : refuse(unit, "only the inputs and no_value can be set"); \
    }
SET(SetInteger)
SET(SetBoolean)
SET(SetString)

FMI(int, GetFMUstate)(Unit *unit, void **state) { return unit ? keep(unit, &unit->state, state) : FMI_ERROR; }

FMI(int, SetFMUstate)(Unit *unit, const void *state)
{
    if (!unit || !state) return refuse(unit, "there is no such state");
    copy(&unit->state, state, sizeof(State));
    unit->is_current = 0;
    return FMI_OK;
}

FMI(int, FreeFMUstate)(Unit *unit, void **state)
{
    if (!unit) return FMI_ERROR;
    if (state && *state) unit->host.release(*state), *state = 0;
    return FMI_OK;
}

FMI(int, SerializedFMUstateSize)(Unit *unit, const void *state, Size *size)
{
    if (!unit || !state) return refuse(unit, "there is no such state");
    *size = sizeof(State);
    return FMI_OK;
}

FMI(int, SerializeFMUstate)(Unit *unit, const void *state, char *bytes, Size size)
{
    if (!unit || !state || size < sizeof(State)) return refuse(unit, "there is no such state, or no room for it");
    copy(bytes, state, sizeof(State));
    return FMI_OK;
}

FMI(int, DeSerializeFMUstate)(Unit *unit, const char *bytes, Size size, void **state)
{
    if (!state || size != sizeof(State)) return refuse(unit, "these bytes are no state of this unit");
    *state = 0;
    return keep(unit, bytes, state);
}

FMI(int, GetRealStatus)(Unit *unit, int kind, double *value)
{
    if (!unit) return FMI_ERROR;
    *value = unit->state.time;
    return kind == LAST_SUCCESSFUL_TIME ? FMI_OK : FMI_DISCARD;
}

FMI(int, GetBooleanStatus)(Unit *unit, int kind, int *value)
{
    if (!unit) return FMI_ERROR;
    *value = 0;
    return kind == TERMINATED ? FMI_OK : FMI_DISCARD;
}

/* Discard is FMI's word for a status that is not on offer. */
#define NO_STATUS(name)                               \
    FMI(int, name)(Unit *unit, int kind, void *value) \
    {                                                 \
        (void)kind, (void)value;                      \
        return unit ? FMI_DISCARD : FMI_ERROR;        \
    }
NO_STATUS(GetStatus)
NO_STATUS(GetIntegerStatus)
NO_STATUS(GetStringStatus)

#define NO_RATES(name)                                                                                   \
    FMI(int, name)(Unit *unit, const unsigned *references, Size count, const int *orders, double *values) \
    {                                                                                                    \
        (void)references, (void)count, (void)orders, (void)values;                                       \
        return refuse(unit, "this unit has no fmi2" #name);                                              \
    }
NO_RATES(SetRealInputDerivatives)
NO_RATES(GetRealOutputDerivatives)

FMI(int, GetDirectionalDerivative)(Unit *unit, const unsigned *of, Size rows, const unsigned *by, Size columns,
                                   const double *seed, double *values)
{
    (void)of, (void)rows, (void)by, (void)columns, (void)seed, (void)values;
    return refuse(unit, "this unit has no fmi2GetDirectionalDerivative");
}

FMI(int, CancelStep)(Unit *unit) { return refuse(unit, "this unit has no fmi2CancelStep"); }

#ifdef __cplusplus
}
#endif

#if defined(_WIN32) && defined(NO_C_RUNTIME) /* which would define these three */
int _fltused;
/* A large model's frame spans pages of the stack, which Windows wants touched in order. Its size is in rax. */
__asm__(".text\n.globl ___chkstk_ms\n___chkstk_ms:\n"
        "    push %rcx\n    push %rdx\n"
        "    lea 24(%rsp), %rcx\n    mov %rcx, %rdx\n    sub %rax, %rdx\n"
        "1:  sub $4096, %rcx\n    cmp %rdx, %rcx\n    cmovb %rdx, %rcx\n    testb $0, (%rcx)\n"
        "    cmp %rdx, %rcx\n    ja 1b\n"
        "    pop %rdx\n    pop %rcx\n    ret\n");
int DllMainCRTStartup(void *library, unsigned reason, void *reserved)
{
    (void)library, (void)reason, (void)reserved;
    return 1;
}
#endif
