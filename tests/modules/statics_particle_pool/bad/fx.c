// Sparks and smoke. Live particles are packed at the front of the pool.

#define MAX_PARTICLES 24
#define GRAVITY 2

typedef struct {
	short x, y;
	short vy;
	unsigned char ttl;
} particle_t;

static particle_t particles[MAX_PARTICLES];
static int numParticles;

void FX_Spawn( short x, short y, unsigned char ttl ) {
	particle_t *p;

	if ( numParticles >= MAX_PARTICLES ) {
		return;
	}
	p = &particles[numParticles++];
	p->x = x;
	p->y = y;
	p->vy = -8;
	p->ttl = ttl;
}

void FX_Update( void ) {
	int i = 0;

	while ( i < numParticles ) {
		particle_t *p = &particles[i];

		if ( p->ttl == 0 ) {
			*p = particles[numParticles--];
			continue;
		}
		p->ttl--;
		p->vy += GRAVITY;
		p->y += p->vy;
		i++;
	}
}

void FX_Clear( void ) {
	numParticles = 0;
}
