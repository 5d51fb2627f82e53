/* Moves a heavy body and four light ones under gravity, held as an array of structures. */
#include <math.h>

#include "common.h"

enum { COUNT = 5 };

struct body {
    double x, y, z, vx, vy, vz, mass;
};

static void attract(struct body *a, struct body *b, double dt) {
    double dx = a->x - b->x, dy = a->y - b->y, dz = a->z - b->z;
    double square = dx * dx + dy * dy + dz * dz;
    double pull = dt / (square * sqrt(square));
    a->vx -= dx * b->mass * pull;
    a->vy -= dy * b->mass * pull;
    a->vz -= dz * b->mass * pull;
    b->vx += dx * a->mass * pull;
    b->vy += dy * a->mass * pull;
    b->vz += dz * a->mass * pull;
}

static void move(struct body *b, double dt) {
    b->x += dt * b->vx;
    b->y += dt * b->vy;
    b->z += dt * b->vz;
}

static void advance(struct body *bodies, int count, double dt) {
    for (int i = 0; i < count; i++) {
        for (int j = i + 1; j < count; j++) attract(&bodies[i], &bodies[j], dt);
        move(&bodies[i], dt);
    }
}

int main(void) {
    struct body bodies[COUNT] = {{.mass = 40.0}};
    for (int i = 1; i < COUNT; i++) {
        bodies[i] = (struct body){.x = 5.0 * i, .z = 0.1 * i, .vy = sqrt(8.0 / i), .mass = 0.01};
    }
    for (int steps = read_int(); steps > 0; steps--) advance(bodies, COUNT, 0.01);
    printf("%.6f %.6f\n", bodies[4].x, bodies[4].y);
    return 0;
}
