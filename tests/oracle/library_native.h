/* Runs probes of the C library natively, each in a process of its own and in each of its worlds. */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>
#include <wchar.h>

/* What a probe finds on standard input and in the variable PROBE. With no text, streams fail. */
struct world {
    const char *text;
    size_t length;
};

struct probe {
    void (*run)(void);
    const struct world *worlds;
    size_t world_count;
};

static int report;

/* Memory that ends at a page which cannot be touched, since the sanitizer does not watch every
   function of the library. */
static void *guarded_copy(const void *contents, size_t size) {
    char *pages = mmap(0, 8192, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED || mprotect(pages + 4096, 4096, PROT_NONE))
        _exit(2);
    return memcpy(pages + 4096 - size, contents, size);
}

#define ARRAY(type, name, ...) \
    type *name = guarded_copy((type[]){__VA_ARGS__}, sizeof((type[]){__VA_ARGS__}))

#define OBSERVE(...)                                               \
    do {                                                           \
        long long seen[] = {__VA_ARGS__};                          \
        dprintf(report, "outcome");                                \
        for (size_t k = 0; k < sizeof seen / sizeof *seen; k++)    \
            dprintf(report, " %lld", seen[k]);                     \
        dprintf(report, "\n");                                     \
    } while (0)

static void replace(int descriptor, int source) {
    if (source < 0 || dup2(source, descriptor) < 0)
        _exit(2);
    close(source);
}

static void enter(const struct world *world) {
    if (world->text) {
        int input = memfd_create("input", 0);
        pwrite(input, world->text, world->length, 0);
        replace(0, input);
        setenv("PROBE", world->text, 1);
    } else {
        replace(0, open("/", O_RDONLY));
        unsetenv("PROBE");
    }
    replace(1, open("/dev/null", world->text ? O_WRONLY : O_RDONLY));
    stdin = fdopen(0, "r");
    setvbuf(stdout, 0, _IONBF, 0);
}

static int run_probes(const struct probe *probes, size_t count) {
    report = dup(1);
    for (const struct probe *probe = probes; probe < probes + count; probe++) {
        int status;
        if (fork() == 0) {
            for (size_t k = 0; k < probe->world_count; k++) {
                enter(&probe->worlds[k]);
                probe->run();
            }
            _exit(0);
        }
        if (wait(&status) < 0 || (WIFEXITED(status) && WEXITSTATUS(status) == 2))
            return 2;
        dprintf(report, status ? "fails\n" : "ends\n");
    }
    return 0;
}
