#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#define WORD_BITS 32

typedef struct bitset {
  size_t nbits;
  uint32_t *words;
} bitset_t;

bitset_t *bitset_create(size_t nbits) {
  if (nbits == 0 || nbits > 1000000) return NULL;
  bitset_t *set = malloc(sizeof(bitset_t));
  if (!set) return NULL;
  set->words = calloc(nbits / WORD_BITS, sizeof(uint32_t));
  if (!set->words) {
    free(set);
    return NULL;
  }
  set->nbits = nbits;
  return set;
}

void bitset_set(bitset_t *set, size_t bit) {
  if (bit < set->nbits) set->words[bit / WORD_BITS] |= UINT32_C(1) << (bit % WORD_BITS);
}

bool bitset_test(const bitset_t *set, size_t bit) {
  if (bit >= set->nbits) return false;
  return (set->words[bit / WORD_BITS] >> (bit % WORD_BITS)) & 1;
}

void bitset_destroy(bitset_t *set) {
  if (!set) return;
  free(set->words);
  free(set);
}
