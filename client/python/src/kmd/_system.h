/* What _native.c needs of the system, which Windows spells in its own way. */
#ifdef _WIN32
#include <windows.h>

static void *open_library(const char *path) {
    wchar_t wide[32768];
    return MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, ARRAYSIZE(wide)) ? LoadLibraryExW(wide, NULL, LOAD_WITH_ALTERED_SEARCH_PATH) : NULL;
}

static void *find_symbol(void *library, const char *name) { return (void *)GetProcAddress(library, name); }

static int after_each_fork(void (*in_child)(void)) { return 1; }

/* getenv would read this C runtime's copy of the environment, which need not be Python's. */
static int is_set(const char *variable) { return GetEnvironmentVariableA(variable, NULL, 0) > 1; }
#else
#include <dlfcn.h>
#include <pthread.h>

static void *open_library(const char *path) { return dlopen(path, RTLD_NOW | RTLD_LOCAL); }

static void *find_symbol(void *library, const char *name) { return dlsym(library, name); }

static int after_each_fork(void (*in_child)(void)) { return pthread_atfork(NULL, NULL, in_child) == 0; }

static int is_set(const char *variable) {
    const char *value = getenv(variable);
    return value && *value;
}
#endif
