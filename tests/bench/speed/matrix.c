/* Multiplies two square matrices of doubles, held as arrays of rows. */
#include "common.h"

static double **new_matrix(int n) {
    double **m = allocate(n * sizeof *m);
    for (int i = 0; i < n; i++) m[i] = allocate(n * sizeof **m);
    return m;
}

static double **pattern(int n, int period) {
    double **m = new_matrix(n);
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) m[i][j] = (double)((i * n + j) % period) / period;
    }
    return m;
}

static double **product(double **a, double **b, int n) {
    double **c = new_matrix(n);
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            double total = 0.0;
            for (int k = 0; k < n; k++) total += a[i][k] * b[k][j];
            c[i][j] = total;
        }
    }
    return c;
}

int main(void) {
    int n = read_int();
    double **c = product(pattern(n, 7), pattern(n, 11), n);
    double diagonals = 0.0;
    for (int i = 0; i < n; i++) diagonals = diagonals + c[i][i] + c[i][n - 1 - i];
    printf("%.6f\n", diagonals);
    return 0;
}
