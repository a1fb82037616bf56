/* A host that is not a Python program. Usage: host LIBRARY URI VALUE...
 * It steps once for each VALUE, which lists the unit's inputs with commas, each time in a new thread. It prints
 * the unit's one result and the integer after it. Debug logging is off, and the environment may give a GUID.
 * It does all this twice, and unloads the library in between.
 */
#include <dlfcn.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#define CALL(result, name, ...) ((result(*)(__VA_ARGS__))dlsym(library, #name))
static void *library, *unit;
static double now;

static void logger(void *environment, const char *name, int status, const char *category, const char *format, ...) {
    va_list values;
    va_start(values, format);
    printf("log %s %s %d ", (char *)environment, name, status);
    vprintf(format, values);
    printf("\n");
    va_end(values);
}

static void *step(void *text) {
    unsigned references[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, n = 0;
    double inputs[8], result;
    int status;
    for (char *rest = text; *rest && n < 8; rest += *rest == ',') inputs[n++] = strtod(rest, &rest);
    if (CALL(int, fmi2SetReal, void *, unsigned *, size_t, double *)(unit, references, n, inputs) ||
        CALL(int, fmi2DoStep, void *, double, double, int)(unit, now, 60, 1) ||
        CALL(int, fmi2GetReal, void *, unsigned *, size_t, double *)(unit, references + n, 1, &result) ||
        CALL(int, fmi2GetInteger, void *, unsigned *, size_t, int *)(unit, references + n + 1, 1, &status))
        exit(2);
    printf("row %.17g %d\n", result, status);
    now += 60;
    return 0;
}

int main(int count, char **words) {
    void *callbacks[] = {logger, calloc, free, 0, "host"};
    for (int round = 0; round < 2; round++) {
        if (!(library = dlopen(words[1], RTLD_NOW))) return puts(dlerror()), 3;
        unit = CALL(void *, fmi2Instantiate, char *, int, char *, char *, void *, int, int)(
            "unit", 1, getenv("GUID") ? getenv("GUID") : "", words[2], callbacks, 0, 0);
        if (!unit) return 1;
        CALL(int, fmi2EnterInitializationMode, void *)(unit);
        CALL(int, fmi2ExitInitializationMode, void *)(unit);
        for (int index = 3; index < count; index++) {
            pthread_t thread;
            pthread_create(&thread, 0, step, words[index]);
            pthread_join(thread, 0);
        }
        CALL(void, fmi2FreeInstance, void *)(unit);
        dlclose(library);
    }
    return 0;
}
