/* A function for letters.tri to call. */
#include <stdbool.h>
#include <stdint.h>

bool is_vowel(uint16_t letter) {
    return letter == 'a' || letter == 'e' || letter == 'i' || letter == 'o' || letter == 'u';
}
