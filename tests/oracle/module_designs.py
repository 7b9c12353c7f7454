"""Correct data structures, written so that `module_writer` can keep their state in any place.

`$x` is a variable of the state, `$a` the array and `$cap` its length. `CELL` and `INDEX` are types,
and `INDEX` may be unsigned. In a list of parameters or arguments, `@` is the object, if there is
one. `{{x|y}}` is a choice. Each name that starts with `m_` is an entry point.
"""

from __future__ import annotations

from dataclasses import dataclass, field


@dataclass
class Design:
    """The module has each of the `core` functions and some of the `extras`."""

    name: str
    # The first value of each variable. The first variable is safe at 0, whatever the others hold.
    variables: dict[str, int]
    core: list[str]
    extras: list[str]
    helpers: list[str] = field(default_factory=list)
    # What the cells must be set to at the start, in terms of `i`, if they are indices.
    first_cell: str = ""
    needs_a_power_of_two: bool = False
    can_grow: bool = False


STACK = Design(
    "stack",
    {"n": 0},
    core=[
        """int m_push(@, CELL x) {
    if ({{$n == $cap|$n >= $cap|is_full(@)}}) WHEN_FULL
    {{$a[$n++] = x;|$a[$n] = x;\n    $n += 1;|put(@, $n, x);\n    $n++;}}
    return 0;
}""",
        """CELL m_pop(@) {
    if ({{$n == 0|$n < 1|!$n}}) return 0;
    {{return $a[--$n];|$n--;\n    return $a[$n];|step_down(&$n);\n    return $a[$n];}}
}""",
    ],
    extras=[
        """CELL m_at(@, int i) {
    if (i < 0 || i >= (int)$n) return 0;
    return $a[i];
}""",
        """void m_remove(@, unsigned at) {
    if (at >= (unsigned)$n) return;
    for (INDEX i = at; i + 1 < $n; i++) $a[i] = $a[i + 1];
    $n--;
}""",
        """int m_insert(@, unsigned at, CELL x) {
    if (at > (unsigned)$n) return -1;
    if ($n == $cap) WHEN_FULL
    for (unsigned i = $n; i > at; i--) $a[i] = $a[i - 1];
    $a[at] = x;
    $n++;
    return 0;
}""",
        """int m_append(@, const CELL *src, size_t len) {
    if (len > (size_t)($cap - $n)) return -1;
    {{memcpy($a + $n, src, len * sizeof *src);|for (size_t i = 0; i < len; i++)
        $a[$n + i] = src[i];}}
    $n += len;
    return 0;
}""",
        """size_t m_copy_out(@, CELL *dst, size_t len) {
    size_t i;
    for (i = 0; i < len && i < (size_t)$n; i++) dst[i] = $a[i];
    return i;
}""",
        """void m_truncate(@, int keep) {
    $n = clamp(keep, 0, $n);
}""",
        """int m_mean(@) {
    unsigned total = 0;
    if ($n == 0) return 0;
    for (INDEX i = 0; i < $n; i++) total += $a[i];
    return total / $n;
}""",
        """int m_find(@, CELL x) {
    return search(@, x, 0, $n);
}""",
        """int m_alternating(@) {
    return add_even(@, 0);
}""",
        """void m_sift(@) {
    if ($n > 0) sift_down(@, 0);
}""",
        """void m_drain(@, int (*visit)(int)) {
    if ($n == 0) return;
    {{visit($a[$n - 1]);\n    if ($n == 0) return;\n    $n--;|$n--;\n    visit($a[$n]);}}
    if ($n > 0) $a[$n - 1] = 0;
}""",
        """int m_produce(@, int (*next)(int)) {
    if ($n == $cap) return -1;
    CELL x = next($n);
    if ($n == $cap) return -1;
    $a[$n++] = x;
    return 0;
}""",
    ],
    helpers=[
        """int is_full(@) {
    assert($cap > 0 && $n <= $cap);
    return $n == $cap;
}""",
        """int search(@, CELL x, int lo, int hi) {
    if (lo >= hi) return -1;
    int mid = lo + (hi - lo) / 2;
    if ($a[mid] == x) return mid;
    return $a[mid] < x ? search(@, x, mid + 1, hi) : search(@, x, lo, mid);
}""",
        """unsigned add_even(@, INDEX i) {
    if (i >= $n) return 0;
    return $a[i] + add_odd(@, i + 1);
}""",
        """unsigned add_odd(@, INDEX i) {
    if (i == $n) return 0;
    return add_even(@, i + 1) - $a[i];
}""",
        """void sift_down(@, int at) {
    int child = 2 * at + 1;
    if (child >= (int)$n) return;
    if (child + 1 < (int)$n && $a[child + 1] < $a[child]) child++;
    CELL held = $a[at];
    $a[at] = $a[child];
    $a[child] = held;
    sift_down(@, child);
}""",
    ],
    can_grow=True,
)

RING = Design(
    "ring",
    {"count": 0, "head": 0},
    core=[
        """int m_put(@, CELL x) {
    if ($count {{==|>=}} $cap) return -1;
    {{$a[($head + $count) % $cap] = x;|put(@, wrap($head + $count, $cap), x);}}
    $count++;
    return 0;
}""",
        """int m_get(@, CELL *out) {
    if ($count == 0) return -1;
    *out = $a[$head];
    {{$head = ($head + 1) % $cap;|if (++$head == $cap) $head = 0;|$head = wrap($head + 1, $cap);}}
    {{$count--;|step_down(&$count);}}
    return 0;
}""",
    ],
    extras=[
        """void m_unget(@, CELL x) {
    if ($count == $cap) return;
    $head = {{$head == 0 ? $cap - 1 : $head - 1|($head + $cap - 1) % $cap}};
    $a[$head] = x;
    $count++;
}""",
        """void m_skip(@, int k) {
    k = clamp(k, 0, $count);
    $head = wrap($head + k, $cap);
    $count -= k;
}""",
        """CELL m_peek(@, unsigned i) {
    if (i >= (unsigned)$count) return 0;
    i += $head;
    if (i >= (unsigned)$cap) i -= $cap;
    return $a[i];
}""",
        """void m_notify(@, int (*visit)(int)) {
    if ($count == 0) return;
    visit($a[$head]);
    if ($count == 0) return;
    $count--;
    $a[wrap($head + $count, $cap)] = 0;
}""",
    ],
)

MASKED = Design(
    "masked ring",
    {"in": 0, "out": 0},
    core=[
        """int m_put(@, CELL x) {
    INDEX next = ($in + 1) & ($cap - 1);
    if (next == $out) return -1;
    {{$a[$in] = x;|put(@, $in, x);}}
    $in = next;
    return 0;
}""",
        """CELL m_get(@) {
    if ($in == $out) return 0;
    CELL x = $a[$out];
    {{$out = ($out + 1) & ($cap - 1);|$out++;\n    $out &= $cap - 1;}}
    return x;
}""",
    ],
    extras=[
        """CELL m_hashed(@, unsigned key) {
    return $a[(key * 31u) & ($cap - 1)];
}""",
        """int m_probe(@, unsigned key) {
    unsigned at = key & ($cap - 1);
    for (INDEX tries = 0; tries < $cap; tries++) {
        if ($a[at] == 0) return at;
        at = (at + 1) & ($cap - 1);
    }
    return -1;
}""",
        """void m_flush(@) {
    $out = $in;
}""",
    ],
    needs_a_power_of_two=True,
)

WINDOW = Design(
    "window",
    {"at": 0, "width": 1},
    core=[
        """int m_resize(@, int width) {
    {{if (width < 1 || width > (int)$cap) return -1;|width = clamp(width, 1, $cap);}}
    $width = width;
    $at = 0;
    return 0;
}""",
        """void m_sample(@, CELL x) {
    $a[$at] = x;
    {{$at = ($at + 1) % $width;|$at++;\n    if ($at == $width) $at = 0;}}
}""",
    ],
    extras=[
        """unsigned m_mean(@) {
    unsigned total = 0;
    for (INDEX i = 0; i < $width; i++) total += $a[i];
    return total / $width;
}""",
        """CELL m_latest(@) {
    return $a[$at > 0 ? $at - 1 : $width - 1];
}""",
        """void m_narrow(@) {
    if ($width > 1) step_down(&$width);
    if ($at >= $width) $at = 0;
}""",
    ],
)

CURSOR = Design(
    "cursor",
    {"pos": 0, "end": 0},
    core=[
        """void m_load(@, const CELL *src, size_t len) {
    if (len > (size_t)$cap) len = $cap;
    for (size_t i = 0; i < len; i++) $a[i] = src[i];
    $end = len;
    $pos = 0;
}""",
        """int m_next(@) {
    if ($pos {{==|>=}} $end) return -1;
    return {{$a[$pos++]|take(@)}};
}""",
    ],
    extras=[
        """int m_pair(@) {
    if ($end - $pos < 2) return -1;
    CELL high = take(@);
    return high ^ take(@);
}""",
        """void m_seek(@, int to) {
    $pos = clamp(to, 0, $end);
}""",
        """void m_compact(@) {
    INDEX left = $end - $pos;
    for (INDEX i = 0; i < left; i++) $a[i] = $a[$pos + i];
    $end = left;
    $pos = 0;
}""",
        """void m_skip_field(@) {
    if ($pos == $end) return;
    unsigned char size = take(@);
    if (size > $end - $pos) return;
    $pos += size;
}""",
    ],
    helpers=[
        """CELL take(@) {
    return $a[$pos++];
}"""
    ],
)

FOREST = Design(
    "union-find",
    {"last": 0},
    core=[
        """int m_unite(@, int x, int y) {
    if (x < 0 || x >= (int)$cap) return -1;
    if (y < 0 || y >= (int)$cap) return -1;
    $last = {{root|root_of}}(@, x);
    int other = root(@, y);
    $a[other] = $last;
    return 0;
}"""
    ],
    extras=[
        """int m_same(@, unsigned x) {
    return x < (unsigned)$cap && root_of(@, x) == root(@, $last);
}""",
        """int m_grandparent(@, unsigned x) {
    if (x >= (unsigned)$cap) return -1;
    return $a[$a[x]];
}""",
        """void m_detach(@) {
    $a[$last] = $last;
}""",
    ],
    helpers=[
        """int root(@, int x) {
    while ((int)$a[x] != x) x = $a[x];
    return x;
}""",
        """int root_of(@, int x) {
    if ((int)$a[x] == x) return x;
    int top = root_of(@, $a[x]);
    $a[x] = top;
    return top;
}""",
    ],
    first_cell="i",
)

FREE_LIST = Design(
    "free list",
    {"first": 0},
    core=[
        """int m_acquire(@) {
    int slot = $first;
    if ($first {{==|>=}} $cap) return -1;
    $first = $a[slot];
    return slot;
}""",
        """void m_give_back(@, int slot) {
    if (slot < 0 || slot >= (int)$cap) return;
    {{$a[slot] = $first;|put(@, slot, $first);}}
    $first = slot;
}""",
    ],
    extras=[
        """int m_second(@) {
    if ($first == $cap || (INDEX)$a[$first] == $cap) return -1;
    return $a[$a[$first]];
}""",
        """void m_exhaust(@) {
    $first = $cap;
}""",
    ],
    first_cell="i + 1",
)

DESIGNS = [STACK, STACK, STACK, RING, RING, MASKED, WINDOW, CURSOR, FOREST, FREE_LIST]

COMMON_HELPERS = [
    """void put(@, INDEX at, CELL x) {
    $a[at] = x;
}""",
    """void step_down(INDEX *counter) {
    *counter -= 1;
}""",
    """int wrap(int i, int size) {
    return i >= size ? i - size : i;
}""",
    """int clamp(int x, int lo, int hi) {
    if (x < lo) return lo;
    return x > hi ? hi : x;
}""",
    """int grow(@) {
    if ($cap > 2000) return -1;
    INDEX larger = {{$cap * 2|$cap + 3|$cap + $cap / 2 + 1}};
    CELL *moved = realloc($a, larger * sizeof(CELL));
    if (!moved) return -1;
    $a = moved;
    $cap = larger;
    return 0;
}""",
]

# Other ways to write the first variable, `$v`, than to assign to it.
HIDDEN_WRITERS = [
    """void m_wipe(@) {
    memset(&$v, 0, sizeof $v);
}""",
    """void m_restore(@) {
    INDEX saved = 0;
    memcpy(&$v, &saved, sizeof saved);
}""",
    """void m_rewind(@, int which) {
    INDEX spare = 1;
    INDEX *place = which ? &$v : &spare;
    *place = 0;
}""",
    """void m_zero_bytes(@) {
    unsigned char *bytes = (unsigned char *)&$v;
    for (size_t i = 0; i < sizeof $v; i++) bytes[i] = 0;
}""",
]

# These have static variables of their own, whatever keeps the rest of the state.
SIDE_SHOWS = [
    """static int mode;
static const int weights[4] = {3, 5, 7, 9};

int *m_mode_address(void) {
    return &mode;
}

int m_weight(void) {
    if (mode < 0 || mode > 3) return 0;
    return weights[mode];
}""",
    """static int level = 1;
static int *alias = &level;

void m_set_level(int to) {
    if (to < 1) return;
    *alias = to;
}

int m_scale(int x) {
    return x / level;
}""",
    """static unsigned phase;
static const char phases[5] = "abcd";

static void advance(void) {
    phase = (phase + 1) % 5;
}

static void (*on_tick)(void) = advance;

int m_tick(void) {
    on_tick();
    return phases[phase];
}""",
    """int m_ticket(void) {
    static int issued[6];
    static int turn;
    if (turn == 6) turn = 0;
    issued[turn] ^= 1;
    return turn++;
}""",
]
