/* What _native.c needs of the system, which Windows spells in its own way. */
#ifdef _WIN32
#include <windows.h>

static void *open_library(const char *path) {
    wchar_t wide[32768];
    return MultiByteToWideChar(CP_UTF8, 0, path, -1, wide, ARRAYSIZE(wide)) ? LoadLibraryExW(wide, NULL, LOAD_WITH_ALTERED_SEARCH_PATH) : NULL;
}

static void *find_symbol(void *library, const char *name) { return (void *)GetProcAddress(library, name); }

static int after_each_fork(void (*in_child)(void)) { return 1; }

static int limits_leave(size_t bytes) { return 1; }

/* getenv would read this C runtime's copy of the environment, which need not be Python's. */
static int is_set(const char *variable) { return GetEnvironmentVariableA(variable, NULL, 0) > 1; }
#else
#include <dlfcn.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/resource.h>

static void *open_library(const char *path) { return dlopen(path, RTLD_NOW | RTLD_LOCAL); }

static void *find_symbol(void *library, const char *name) { return dlsym(library, name); }

static int after_each_fork(void (*in_child)(void)) { return pthread_atfork(NULL, NULL, in_child) == 0; }

static int is_limited(int resource) {
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

/* Whether the limits on memory leave that much. The trial mapping is never touched, so it takes no pages. */
static int limits_leave(size_t bytes) {
    if (!is_limited(RLIMIT_AS) && !is_limited(RLIMIT_DATA)) return 1;
    void *trial = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (trial == MAP_FAILED) return 0;
    munmap(trial, bytes);
    return 1;
}

static int is_set(const char *variable) {
    const char *value = getenv(variable);
    return value && *value;
}
#endif
