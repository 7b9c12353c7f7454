#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const char *const known[] = { "timeout", "retries", "verbose" };
static long values[3];

/* Applies a line of the form "key=value". Returns 0, or -1 if it is not understood. */
int setting_parse(const char *line)
{
    char key[12];
    const char *eq = strchr(line, '=');
    size_t klen, i;

    if (eq == NULL)
        return -1;
    klen = (size_t)(eq - line);
    if (klen >= sizeof key)
        return -1;
    memcpy(key, line, klen);
    key[klen] = '\0';
    for (i = 0; i < klen; i++)
        key[i] = (char)tolower((unsigned char)key[i]);

    for (i = 0; i < sizeof known / sizeof *known; i++) {
        if (strcmp(key, known[i]) == 0) {
            values[i] = strtol(eq + 1, NULL, 10);
            return 0;
        }
    }
    return -1;
}

long setting_timeout(void)
{
    return values[0];
}
