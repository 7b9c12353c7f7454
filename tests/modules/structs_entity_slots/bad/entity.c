#include <stdbool.h>

#define MAX_ENTITIES 16
#define NO_ENTITY (-1)

typedef struct World
{
	int health[MAX_ENTITIES];
	bool alive[MAX_ENTITIES];
	int nextFree[MAX_ENTITIES];
	int firstFree;
} World;

void World_Init(World* w)
{
	for (int i = 0; i < MAX_ENTITIES; ++i)
	{
		w->alive[i] = false;
		w->health[i] = 0;
		w->nextFree[i] = i + 1;
	}
	w->firstFree = 0;
}

int Entity_Spawn(World* w, int health)
{
	const int id = w->firstFree;
	if (id == NO_ENTITY)
		return NO_ENTITY;

	w->firstFree = w->nextFree[id];
	w->alive[id] = true;
	w->health[id] = health;
	return id;
}

void Entity_Kill(World* w, int id)
{
	if (id < 0 || id >= MAX_ENTITIES || !w->alive[id])
		return;

	w->alive[id] = false;
	w->nextFree[id] = w->firstFree;
	w->firstFree = id;
}
