/* With the overflow check on, the left shift of a negative value is itself the failure. */
//~ flags: --checks overflow

//~ any_sign: violated
int any_sign(signed char c) {
    return c << 1; //~ fails overflow
}

//~ natural: proved
int natural(signed char c) {
    return c < 0 ? 0 : c << 1;
}
