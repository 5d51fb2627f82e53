/* Made by uncol. */
#ifndef UNCOL_PRIMES_H
#define UNCOL_PRIMES_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

int32_t CountPrimes(int32_t limit);
double Density(int32_t limit);

#ifdef __cplusplus
}
#endif

#endif
