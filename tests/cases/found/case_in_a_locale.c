/* Once the locale is set, letters other than ASCII's may match whatever their case. */
#define _GNU_SOURCE
#include <assert.h>
#include <locale.h>
#include <string.h>

//~ other_letters: not-proved
void other_letters(void) {
    setlocale(LC_ALL, "");
    assert(strcasestr("\xC4", "\xE4") == NULL);
}

//~ within_the_text: proved
char within_the_text(const char *text) {
    setlocale(LC_ALL, "");
    const char *found = strcasestr(text, "ab");
    return found ? found[2] : 0;
}

//~ past_the_text: not-proved
char past_the_text(const char *text) {
    setlocale(LC_ALL, "");
    const char *found = strcasestr(text, "ab");
    return found ? found[3] : 0;
}
