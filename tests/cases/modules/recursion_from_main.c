//~ flags: --entry main
//~ main: proved
static int cells[50];
static void clear(int from, int to) {
    if (from >= to) return;
    int middle = from + (to - from) / 2;
    cells[middle] = 0;
    clear(middle + 1, to);
    clear(from, middle);
}
int main(void) { clear(0, 50); }
