/* Made by uncol. */
#ifndef UNCOL_GEOMETRY_H
#define UNCOL_GEOMETRY_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

int32_t Gcd(int32_t a, int32_t b);
double Hypotenuse(double a, double b);
bool IsSquare(int32_t area);
uint16_t NextLetter(uint16_t letter);
void Show(uint16_t name, int32_t number, double length, bool holds);

#ifdef __cplusplus
}
#endif

#endif
