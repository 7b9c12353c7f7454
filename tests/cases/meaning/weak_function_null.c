// A weak function that is not linked is null. Only the linker knows, so nothing is proved of that.
extern void hook(void) __attribute__((weak));

int pick(void) {
    int t[1] = {0};
    return t[hook == 0];
}
//~ pick: unknown

void call_unchecked(void) { hook(); }
//~ call_unchecked: unknown

void call_checked(void) {
    if (hook)
        hook();
    if (&hook != 0)
        (*hook)();
}
//~ call_checked: proved

void by_pragma(void);
#pragma weak by_pragma

int pick_by_pragma(void) {
    int t[1] = {0};
    return t[!by_pragma];
}
//~ pick_by_pragma: unknown

extern int option __attribute__((weak));

int read_unchecked(void) { return option; }
//~ read_unchecked: unknown

int read_checked(void) { return &option ? option : 0; }
//~ read_checked: proved

// Another file may replace this body, so only a contract says what a call gives.
__attribute__((weak)) int slot(void) { return 0; }

int use_slot(void) {
    int t[1] = {0};
    return t[slot()];
}
//~ use_slot: unknown

/*@ assigns \nothing; ensures \result == 0; */
__attribute__((weak)) int promised_slot(void) { return 0; }

int use_promised_slot(void) {
    int t[1] = {0};
    return t[promised_slot() + (slot == 0)];
}
//~ promised_slot: proved
//~ use_promised_slot: proved
