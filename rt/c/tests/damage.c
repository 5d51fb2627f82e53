/* Loads and runs damaged copies of a file, for sanitisers to watch, and prints how many were
 * refused, faulted and ended by themselves. Each copy gets a true header, so that the damage reaches
 * the verifier and the interpreter. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../load.c" /* for its checksum */
#include "../values.h"

static uint32_t draw(uint32_t limit) {
    static uint64_t state = 1;
    state = state * UINT64_C(6364136223846793005) + 1;
    return (uint32_t)(state >> 33) % limit;
}

/* Touches all that it is given, so that a bad range shows. */
static int32_t swallow(void *context, int32_t stream, const uint8_t *buffer, uint32_t size) {
    (void)stream;
    *(uint32_t *)context += checksum(buffer, size);
    return 0;
}

static void damage(uint8_t *file, uint32_t size) {
    uint8_t *body = file + HEADER_SIZE;
    uint32_t body_size = size - HEADER_SIZE;
    for (uint32_t changes = 1 + draw(3); changes > 0; changes--) {
        uint8_t *at = body + draw(body_size);
        *at = (uint8_t)(draw(2) ? *at ^ 1u << draw(7) : draw(256));
    }
    store_32(file + 8, body_size);
    store_32(file + 12, checksum(body, body_size));
}

int main(int count, char **arguments) {
    static uint8_t original[1 << 20];
    FILE *file = count == 3 ? fopen(arguments[1], "rb") : NULL;
    if (!file) return 2;
    uint32_t whole = (uint32_t)fread(original, 1, sizeof original, file), sum = 0;
    fclose(file);

    int refused = 0, faulted = 0, ended = 0;
    for (int rounds = atoi(arguments[2]); rounds > 0; rounds--) {
        uint32_t size = draw(16) ? whole : HEADER_SIZE + 1 + draw(whole - HEADER_SIZE);
        uint8_t *copy = malloc(size);
        if (!copy) return 2;
        damage(memcpy(copy, original, size), size);
        ubc_program *program = ubc_load(copy, size, NULL);
        free(copy);

        ubc_host host = {.context = &sum, .write = swallow};
        ubc_settings limits = {.heap = 1 << 17, .stack = 1 << 12, .fuel = 100000};
        if (!program) refused++;
        else if (ubc_run(program, &host, &limits).fault) faulted++;
        else ended++;
        ubc_free(program);
    }
    printf("%d %d %d\n", refused, faulted, ended);
    return 0;
}
