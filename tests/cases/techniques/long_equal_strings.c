#include <stdio.h>
#include <string.h>

static int is_known(char **users, size_t count, const char *user) {
    for (size_t i = 0; i < count; i++)
        if (users[i] != NULL && strcmp(users[i], user) == 0)
            return 1;
    return 0;
}

// Only two long strings that are equal reach the overrun, and chance does not make them.
//~ greet: violated
void greet(char **users, size_t count, const char *user) {
    char line[900];
    if (is_known(users, count, user)) {
        sprintf(line, "hello %s", user);
        puts(line);
    }
}

//~ greet_short: proved
void greet_short(char **users, size_t count, const char *user) {
    char line[900];
    if (is_known(users, count, user) && strlen(user) < 800) {
        sprintf(line, "hello %s", user);
        puts(line);
    }
}
