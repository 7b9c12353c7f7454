"""Writes a correct project of any number of files, which share headers and call one another."""

from pathlib import Path

GROUP = 5

COMMON_H = """#ifndef COMMON_H
#define COMMON_H

#include <stddef.h>

#define QUEUE_SLOTS 16

struct queue {
    int head, count;
    int slots[QUEUE_SLOTS];
};

int clamp(int x, int lo, int hi);
void queue_init(struct queue *q);
int queue_put(struct queue *q, int x);
int queue_get(struct queue *q);

#endif
"""

COMMON_C = """#include "common.h"

int clamp(int x, int lo, int hi) {
    if (x < lo) return lo;
    return x > hi ? hi : x;
}

void queue_init(struct queue *q) {
    q->head = 0;
    q->count = 0;
}

int queue_put(struct queue *q, int x) {
    if (q->count == QUEUE_SLOTS) return -1;
    q->slots[(q->head + q->count) % QUEUE_SLOTS] = x;
    q->count++;
    return 0;
}

int queue_get(struct queue *q) {
    if (q->count == 0) return 0;
    int x = q->slots[q->head];
    q->head = (q->head + 1) % QUEUE_SLOTS;
    q->count--;
    return x;
}
"""


def part(number: int) -> str:
    """Calls the common file and an earlier part, so the chains of calls grow as a logarithm.

    Each part has its own size, so that no result can be reused for another.
    """
    earlier = number // 2
    groups = sorted({number // GROUP, earlier // GROUP})
    includes = "".join(f'#include "group{each}.h"\n' for each in groups)
    return f"""{includes}
#define SIZE {size_of(number)}

static int table[SIZE], used;

static void store(int at, int x) {{
    table[at] = x;
}}

int part{number}_slot(int key) {{
    return clamp(key, 0, SIZE - 1);
}}

int part{number}_add(int x) {{
    if (used == SIZE) return -1;
    store(used++, x);
    return 0;
}}

int part{number}_lookup(int key) {{
    return table[part{earlier}_slot(key)];
}}

void part{number}_flush(struct queue *q) {{
    while (used > 0 && queue_put(q, table[used - 1]) == 0) used--;
}}

int part{number}_forward(int x) {{
    return {f"part{earlier}_forward(x)" if number else "part0_add(x)"};
}}
"""


def size_of(number: int) -> int:
    return 8 + number


def prototypes(number: int) -> str:
    names = ("slot", "add", "lookup", "forward")
    scalar = "".join(f"int part{number}_{name}(int x);\n" for name in names)
    return scalar + f"void part{number}_flush(struct queue *q);\n"


def write_project(folder: Path, files: int) -> None:
    """`files` counts the C files, of which one is the common one."""
    folder.mkdir(parents=True)
    (folder / "common.h").write_text(COMMON_H)
    (folder / "common.c").write_text(COMMON_C)
    numbers = range(files - 1)
    for number in numbers:
        (folder / f"part{number}.c").write_text(part(number))
    for first in numbers[::GROUP]:
        declared = "".join(map(prototypes, numbers[first : first + GROUP]))
        header = f'#pragma once\n\n#include "common.h"\n\n{declared}'
        (folder / f"group{first // GROUP}.h").write_text(header)
