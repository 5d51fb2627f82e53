/* Counts the ways to place n queens, by backtracking. */
#include <string.h>

#include "common.h"

static int place(bool *columns, bool *rising, bool *falling, int row, int n) {
    if (row == n) return 1;
    int ways = 0;
    for (int column = 0; column < n; column++) {
        int up = row + column, down = row - column + n;
        if (columns[column] || rising[up] || falling[down]) continue;
        columns[column] = rising[up] = falling[down] = true;
        ways += place(columns, rising, falling, row + 1, n);
        columns[column] = rising[up] = falling[down] = false;
    }
    return ways;
}

static bool *flags(int count) { return memset(allocate(count), false, count); }

int main(void) {
    int n = read_int();
    printf("%d\n", place(flags(n), flags(2 * n), flags(2 * n), 0, n));
    return 0;
}
