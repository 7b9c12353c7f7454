#include "inventory.h"

void Inv_Init(Inventory *inv) {
    inv->count = 0;
    inv->selected = 0;
}

int Inv_Add(Inventory *inv, int item) {
    if (inv->count >= INV_SLOTS) return 0;
    inv->items[inv->count++] = item;
    return 1;
}

int Inv_Selected(const Inventory *inv) {
    return inv->count ? inv->items[inv->selected] : 0;
}
