// A thread or a callback lets the program's own code run, which may change its variables.
#include <dirent.h>
#include <pthread.h>
#include <unistd.h>

int counts[10], at;

//~ after_join: not-proved
void after_join(pthread_t other) {
    at = 0;
    pthread_join(other, NULL);
    counts[at] = 1;
}

//~ after_close: proved
void after_close(int descriptor) {
    at = 0;
    close(descriptor);
    counts[at] = 1;
}

static int choose(const struct dirent *entry) { return at = 10; }

//~ after_callback: not-proved
void after_callback(void) {
    struct dirent **list;
    at = 0;
    scandir(".", &list, choose, NULL);
    counts[at] = 1;
}
