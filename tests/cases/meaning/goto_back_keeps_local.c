// Proved: x lives as long as its block, also after a jump to before its declaration.
int again(void) {
    int *p = 0;
top:
    if (p)
        return *p;
    int x = 5;
    p = &x;
    goto top;
}
//~ again: proved

int out_of_its_block(void) {
    int *p = 0;
top:
    if (p)
        return *p; //~ fails bounds
    {
        int x = 5;
        p = &x;
        goto top;
    }
}

int left_before_its_declaration(void) {
    int *p = 0;
    for (;;) {
    top:
        if (p)
            break;
        int x = 5;
        p = &x;
        goto top;
    }
    return *p; //~ fails bounds
}

int variable_length(int n) {
    int *p = 0;
    if (n < 1 || n > 8)
        return 0;
top:
    if (p)
        return *p; //~ fails bounds
    int a[n];
    a[0] = 1;
    p = a;
    goto top;
}

int literal_again(void) {
    int *p = 0;
top:
    if (p)
        return *p;
    p = &(int){5};
    goto top;
}
//~ literal_again: proved

int keeps_its_value(void) {
    int is_second = 0, v[6] = {0};
top:
    if (is_second)
        goto use;
    int x = 5;
    is_second = 1;
    goto top;
use:
    return v[x];
}
//~ keeps_its_value: proved
