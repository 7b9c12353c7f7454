// An array in a struct that a call returns lives to the end of the full expression.
struct name { char text[4]; };

static struct name make(void) { return (struct name){"abc"}; }

int kept(void) {
    char *p = make().text;
    return p[0]; //~ fails bounds
}

int assigned(void) {
    char *p;
    p = make().text;
    return p[0]; //~ fails bounds
}

int used_in_time(void) {
    char *p;
    int c = (p = make().text, p[1]);
    return c + make().text[3];
}
//~ used_in_time: proved
