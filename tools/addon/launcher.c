// The npm package's command `laysass`. It loads `laysass.node` from its own folder and runs the command inside that,
// with no Node. It is in C because Rust's runtime would add a megabyte to a package that has one for each platform.

#include <stdio.h>
#include <stdlib.h>

typedef void Command(int count, char **words);

enum { UNAVAILABLE = 69 };

#ifdef _WIN32
#include <wchar.h>
#include <windows.h>

static Command *load(void) {
    enum { LONGEST_PATH = 32768 };
    static const wchar_t name[] = L"laysass.node";
    static wchar_t path[LONGEST_PATH + sizeof name];
    wchar_t *slash = GetModuleFileNameW(NULL, path, LONGEST_PATH) ? wcsrchr(path, L'\\') : NULL;
    if (slash) memcpy(slash + 1, name, sizeof name);
    HMODULE addon = slash ? LoadLibraryW(path) : NULL;
    Command *command = addon ? (Command *)(void *)GetProcAddress(addon, "laysass_main") : NULL;
    if (!command) fprintf(stderr, "laysass cannot load laysass.node: Windows error %lu\n", GetLastError());
    return command;
}
#else
#include <dlfcn.h>
#include <signal.h>

static Command *load(void) {
    // As in any Rust program, writing to a closed pipe is an error to handle.
    signal(SIGPIPE, SIG_IGN);
#ifdef __APPLE__
    void *addon = dlopen("@executable_path/laysass.node", RTLD_LAZY);
#else
    // The program is linked with its own folder as its search path.
    void *addon = dlopen("laysass.node", RTLD_LAZY);
#endif
    Command *command = addon ? (Command *)dlsym(addon, "laysass_main") : NULL;
    if (!command) fprintf(stderr, "laysass cannot load laysass.node: %s\n", dlerror());
    return command;
}
#endif

int main(int count, char **words) {
    Command *command = load();
    if (command) command(count, words);
    return UNAVAILABLE;
}
