/* A host that is not a Python program. Usage: host LIBRARY URI VALUE...
 * It steps once for each value of the unit's one input, each time in a new thread, and prints the unit's one
 * result and its status. Debug logging is off. It does all this twice, and unloads the library in between.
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
    unsigned references[] = {0, 1, 2};
    double input = atof(text), result;
    int status;
    if (CALL(int, fmi2SetReal, void *, unsigned *, size_t, double *)(unit, references, 1, &input) ||
        CALL(int, fmi2DoStep, void *, double, double, int)(unit, now, 60, 1) ||
        CALL(int, fmi2GetReal, void *, unsigned *, size_t, double *)(unit, references + 1, 1, &result) ||
        CALL(int, fmi2GetInteger, void *, unsigned *, size_t, int *)(unit, references + 2, 1, &status))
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
            "unit", 1, "", words[2], callbacks, 0, 0);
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
