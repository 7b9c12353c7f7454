#pragma once

#define INV_SLOTS 10

typedef struct {
    int count;
    int selected;
    int items[INV_SLOTS];
} Inventory;

void Inv_Init(Inventory *inv);
int  Inv_Add(Inventory *inv, int item);
int  Inv_Selected(const Inventory *inv);
void Hud_NextItem(Inventory *inv);
void Hud_DropItem(Inventory *inv);
