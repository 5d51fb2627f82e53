/* Calls TRINE from C:
 *
 *     uncol build primes.tri --emit header
 *     uncol build primes.tri --emit obj --target native
 *     cc use_primes.c primes.o -o use_primes
 */
#include <stdio.h>

#include "primes.h"

int main(void) {
    for (int32_t limit = 100; limit <= 1000000; limit *= 100) {
        printf("%d primes up to %d, or %.1f%%\n", CountPrimes(limit), limit, 100 * Density(limit));
    }
    return 0;
}
