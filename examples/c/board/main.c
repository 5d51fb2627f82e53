/* Calls TRINE. `uncol build geometry.tri --emit header` writes geometry.h. */
#include "geometry.h"

int main(void) {
    Show(NextLetter('w'), Gcd(84, 36), Hypotenuse(3.0, 4.0), IsSquare(49));
    Show(NextLetter(0x3B1), Gcd(17, 5), Hypotenuse(1.5, 2.0), IsSquare(50));
    return 0;
}
