// Code that is given a struct is assumed to keep its invariants.

struct queue { int items[8], used; void (*on_change)(struct queue *); };

void queue_init(struct queue *q, void (*on_change)(struct queue *)) {
    q->used = 0;
    q->on_change = on_change;
}

//~ queue_add: proved
void queue_add(struct queue *q, int item) {
    if (q->used == 8) return;
    q->items[q->used++] = item;
    if (q->on_change) q->on_change(q);
}

struct stack { int items[8], used; void (*on_change)(struct stack *); };

void stack_init(struct stack *s, void (*on_change)(struct stack *)) {
    s->used = 0;
    s->on_change = on_change;
}

// The callback may fill the stack before the count goes up.
//~ stack_add: not-proved
void stack_add(struct stack *s, int item) {
    if (s->used == 8) return;
    s->items[s->used] = item;
    if (s->on_change) s->on_change(s);
    s->used++;
}
