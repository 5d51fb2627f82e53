/* Runs a program once for each further argument, which is its input, within limits and without
 * access to files:
 *
 *     uncol build collatz.tri
 *     ubc=../../../rt/c
 *     cc -O2 -I $ubc embed.c $ubc/load.c $ubc/run.c $ubc/primitives.c -lm -o embed
 *     ./embed collatz.ubc 27 0 many
 */
#include <stdio.h>
#include <string.h>

#include "ubc.h"

typedef struct {
    const char *input;
    char output[256];
    size_t written;
} Exchange;

static int32_t give(void *context, int32_t stream, uint8_t *buffer, uint32_t size) {
    Exchange *exchange = context;
    if (stream != 0) return UBC_FAILED;
    size_t left = strlen(exchange->input), count = left < size ? left : size;
    memcpy(buffer, exchange->input, count);
    exchange->input += count;
    return (int32_t)count;
}

/* Output and errors go to one buffer, which stays ended by a zero. */
static int32_t take(void *context, int32_t stream, const uint8_t *buffer, uint32_t size) {
    Exchange *exchange = context;
    if (stream != 1 && stream != 2) return UBC_FAILED;
    if (size >= sizeof exchange->output - exchange->written) return UBC_DISK_FULL;
    memcpy(exchange->output + exchange->written, buffer, size);
    exchange->written += size;
    return 0;
}

int main(int count, char **arguments) {
    static uint8_t bytes[1 << 20];
    FILE *file = count > 1 ? fopen(arguments[1], "rb") : NULL;
    if (!file) {
        fprintf(stderr, "usage: embed FILE.ubc INPUT...\n");
        return 2;
    }
    size_t size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);

    ubc_refusal refusal;
    ubc_program *program = ubc_load(bytes, size, &refusal);
    if (!program) {
        fprintf(stderr, "%s: %s\n", arguments[1], refusal.cause);
        return 1;
    }
    for (int i = 2; i < count; i++) {
        Exchange exchange = {.input = arguments[i]};
        ubc_host host = {.context = &exchange, .read = give, .write = take};
        ubc_settings limits = {.heap = 1 << 20, .stack = 1 << 16, .fuel = 1000000};
        ubc_outcome outcome = ubc_run(program, &host, &limits);
        if (outcome.fault) printf("%s: %s\n", arguments[i], outcome.fault);
        else printf("%s: status %d, %s", arguments[i], outcome.status, exchange.output);
    }
    ubc_free(program);
    return 0;
}
