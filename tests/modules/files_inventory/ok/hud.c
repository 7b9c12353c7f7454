#include "inventory.h"

void Hud_NextItem(Inventory *inv) {
    if (inv->count > 1) inv->selected = (inv->selected + 1) % inv->count;
}

void Hud_DropItem(Inventory *inv) {
    if (inv->count == 0) return;
    inv->count--;
    for (int i = inv->selected; i < inv->count; i++) inv->items[i] = inv->items[i + 1];
    if (inv->selected >= inv->count) inv->selected = inv->count > 0 ? inv->count - 1 : 0;
}
