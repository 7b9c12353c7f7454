static int table[8], chosen;
void choose(int i) { if (i >= 0 && i < 8) chosen = i; }
//~ half_typed: unsupported
void half_typed(void) { chosen = = 9; }
//~ get: unknown
int get(void) { return table[chosen]; }
