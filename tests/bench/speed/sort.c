/* Quicksort, through pointers. */
#include "common.h"

static void exchange(int *a, int *b) {
    int kept = *a;
    *a = *b;
    *b = kept;
}

static void sort(int *x, int low, int high) {
    int pivot = x[(low + high) / 2], i = low, j = high;
    while (i <= j) {
        while (x[i] < pivot) i++;
        while (x[j] > pivot) j--;
        if (i <= j) exchange(&x[i++], &x[j--]);
    }
    if (low < j) sort(x, low, j);
    if (i < high) sort(x, i, high);
}

int main(void) {
    int n = read_int(), seed = 1, digest = 0;
    int *x = allocate(n * sizeof *x);
    for (int i = 0; i < n; i++) x[i] = next_random(&seed);
    sort(x, 0, n - 1);
    for (int i = 0; i < n; i++) digest = (digest * 31 + x[i] % 1000) % 1000003;
    printf("%d\n", digest);
    free(x);
    return 0;
}
