/* The bytecode's arithmetic and byte order, in C that has one meaning on every host. */
#ifndef UBC_VALUES_H
#define UBC_VALUES_H

#include <float.h>
#include <stdint.h>
#include <string.h>

#if DBL_MANT_DIG != 53 || FLT_EVAL_METHOD == 2 || defined __FAST_MATH__
#error "Doubles must be IEEE's, rounded once: drop -ffast-math, and on x87 add -msse2 -mfpmath=sse."
#endif

#define SIGN_64 (UINT64_C(1) << 63)

/* Copying the bits converts them where a cast would be the implementation's choice. */
#define REINTERPRET(name, From, To)      \
    static inline To name(From from) {   \
        To to;                           \
        memcpy(&to, &from, sizeof to);   \
        return to;                       \
    }
REINTERPRET(signed_32, uint32_t, int32_t)
REINTERPRET(signed_64, uint64_t, int64_t)
REINTERPRET(double_of, uint64_t, double)
REINTERPRET(bits_of, double, uint64_t)

/* These serve both widths: an i32 comes extended, and its result is cut. */
static inline uint64_t signed_quotient(int64_t a, int64_t b) {
    return b == 0 ? UINT64_MAX : b == -1 ? 0 - (uint64_t)a : (uint64_t)(a / b);
}

static inline uint64_t signed_remainder(int64_t a, int64_t b) {
    return (uint64_t)(b == 0 ? a : b == -1 ? 0 : a % b);
}

static inline uint64_t signed_shift(int64_t a, unsigned count) {
    return a < 0 ? ~(~(uint64_t)a >> count) : (uint64_t)a >> count;
}

static inline uint32_t saturated(double x) {
    if (x != x) return 0;
    return (uint32_t)(x <= INT32_MIN ? INT32_MIN : x >= INT32_MAX ? INT32_MAX : (int32_t)x);
}

/* Compilers make one access of each of these, with a swap on a big-endian host. */
static inline uint64_t load_8(const uint8_t *at) { return *at; }
static inline uint64_t load_16(const uint8_t *at) { return load_8(at) | load_8(at + 1) << 8; }
static inline uint64_t load_32(const uint8_t *at) { return load_16(at) | load_16(at + 2) << 16; }
static inline uint64_t load_64(const uint8_t *at) { return load_32(at) | load_32(at + 4) << 32; }

static inline void store_8(uint8_t *at, uint64_t x) { *at = (uint8_t)x; }
static inline void store_16(uint8_t *at, uint64_t x) { store_8(at, x), store_8(at + 1, x >> 8); }
static inline void store_32(uint8_t *at, uint64_t x) { store_16(at, x), store_16(at + 2, x >> 16); }
static inline void store_64(uint8_t *at, uint64_t x) { store_32(at, x), store_32(at + 4, x >> 32); }

#endif
