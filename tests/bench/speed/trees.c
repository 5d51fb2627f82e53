/* Builds, counts and drops many binary trees, while a large one stays alive. */
#include "common.h"

struct tree {
    struct tree *left, *right;
};

static struct tree *build(int depth) {
    struct tree *t = allocate(sizeof *t);
    t->left = depth == 0 ? NULL : build(depth - 1);
    t->right = depth == 0 ? NULL : build(depth - 1);
    return t;
}

static int count(const struct tree *t) {
    if (t->left == NULL) return 1;
    return 1 + count(t->left) + count(t->right);
}

static void drop(struct tree *t) {
    if (t->left != NULL) {
        drop(t->left);
        drop(t->right);
    }
    free(t);
}

int main(void) {
    int deepest = read_int();
    struct tree *lasting = build(deepest);
    for (int depth = deepest, trees = 8; depth >= 4; depth -= 4, trees *= 16) {
        int nodes = 0;
        for (int i = 0; i < trees; i++) {
            struct tree *t = build(depth);
            nodes += count(t);
            drop(t);
        }
        printf("%d %d\n", depth, nodes);
    }
    printf("%d\n", count(lasting));
    drop(lasting);
    return 0;
}
