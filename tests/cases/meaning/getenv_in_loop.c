// Each call of the library in a loop gives an object of its own.
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

//~ compare: not-proved
void compare(void) {
    const char *names[2] = {"A", "B"};
    char *values[2];
    for (int i = 0; i < 2; i++)
        if (!(values[i] = getenv(names[i])))
            return;
    assert(values[0][0] == values[1][0]);
}

//~ reads_each: proved
int reads_each(void) {
    const char *names[2] = {"A", "B"};
    int sum = 0;
    for (int i = 0; i < 2; i++) {
        const char *value = getenv(names[i]);
        sum += value ? value[0] : 0;
    }
    return sum;
}

//~ messages_are_alike: not-proved
void messages_are_alike(void) {
    char *texts[2];
    for (int i = 0; i < 2; i++)
        texts[i] = strerror(i + 1);
    assert(texts[0][0] == texts[1][0]);
}

//~ closes_each: proved
void closes_each(void) {
    FILE *files[2];
    for (int i = 0; i < 2; i++)
        files[i] = fopen("a", "r");
    for (int i = 0; i < 2; i++)
        if (files[i]) fclose(files[i]);
}

//~ closes_one_twice: violated
void closes_one_twice(void) {
    FILE *files[2];
    for (int i = 0; i < 2; i++)
        files[i] = fopen("a", "r");
    for (int i = 0; i < 2; i++)
        if (files[0]) fclose(files[0]);
}
