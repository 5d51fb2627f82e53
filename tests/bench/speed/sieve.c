/* The sieve of Eratosthenes, up to limits that grow by one each round. */
#include <string.h>

#include "common.h"

static int count_primes(int limit) {
    bool *composite = allocate(limit + 1);
    memset(composite, false, limit + 1);
    int count = 0;
    for (int i = 2; i <= limit; i++) {
        if (composite[i]) continue;
        count++;
        for (int multiple = i + i; multiple <= limit; multiple += i) composite[multiple] = true;
    }
    free(composite);
    return count;
}

int main(void) {
    int limit = read_int();
    int total = 0;
    for (int rounds = read_int(); rounds > 0; rounds--) total += count_primes(limit + rounds);
    printf("%d\n", total);
    return 0;
}
