/* What the C programs share: input, allocation and pseudo-random numbers. */
#ifndef COMMON_H
#define COMMON_H

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static inline int read_int(void) {
    int number;
    if (scanf("%d", &number) != 1) exit(EXIT_FAILURE);
    return number;
}

static inline void *allocate(size_t size) {
    void *memory = malloc(size);
    if (memory == NULL) exit(EXIT_FAILURE);
    return memory;
}

/* Park and Miller's generator, by Schrage's method so that it stays within 32 bits. */
static inline int next_random(int *seed) {
    *seed = 16807 * (*seed % 127773) - 2836 * (*seed / 127773);
    if (*seed < 0) *seed += 2147483647;
    return *seed;
}

#endif
