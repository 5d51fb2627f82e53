/* The functions that caller.tri declares as external. */
#include <stdbool.h>
#include <stdint.h>

int32_t count_ones(int32_t bits) {
    int32_t count = 0;
    for (uint32_t rest = (uint32_t)bits; rest != 0; rest &= rest - 1) count++;
    return count;
}

double blend(double a, double b, bool favour_first) {
    const double weight = favour_first ? 0.75 : 0.25;
    return weight * a + (1.0 - weight) * b;
}

uint16_t to_upper(uint16_t letter) {
    const bool is_latin = letter >= 'a' && letter <= 'z';
    const bool is_greek = letter >= 0x3B1 && letter <= 0x3C9;
    return is_latin || is_greek ? (uint16_t)(letter - 32) : letter;
}

bool is_digit(uint16_t letter) {
    return letter >= '0' && letter <= '9';
}
