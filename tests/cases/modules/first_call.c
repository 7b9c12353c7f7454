// The reproducer of a first call leaves the variables as the program starts with them.
struct point { int x; };
static struct point origin;
struct point *current;

void choose_the_origin(void) { current = &origin; }
//~ moves_unchosen: violated
void moves_unchosen(void) { current->x = 1; }
