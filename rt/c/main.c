/* The command ubc-run, which runs a .ubc file as `uncol run` does:
 *
 *     cc -O2 load.c run.c primitives.c posix.c main.c -lm -o ubc-run
 */
#define _XOPEN_SOURCE 700

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "ubc.h"

enum { REFUSED = 1, BAD_USAGE = 2, FAILED = 3 };

static const char USAGE[] =
    "usage: ubc-run FILE [--seed N] [--heap SIZE] [--stack SIZE] [--fuel N] [--count]\n"
    "Runs uncol's bytecode. A size is in bytes, or has K, M or G.\n"
    "--count reports the number of instructions on standard error.\n";

typedef struct {
    const char *path;
    ubc_settings settings;
    bool counts;
} Options;

static void reject(const char *word, const char *problem) {
    fprintf(stderr, "error: %s %s\n%s", word, problem, USAGE);
    exit(BAD_USAGE);
}

/* The number that follows the flag at `flag`. */
static uint64_t number_after(char **flag, uint64_t least, uint64_t most) {
    if (!flag[1] || !isdigit((unsigned char)*flag[1])) reject(*flag, "needs a number");
    char *end;
    errno = 0;
    uint64_t number = strtoull(flag[1], &end, 10);
    const char *units = "KMG", *unit = *end ? strchr(units, toupper((unsigned char)*end)) : NULL;
    int shift = unit ? 10 * (int)(unit - units + 1) : 0;
    if (end[unit ? 1 : 0]) reject(*flag, "needs a number");
    if (errno || number < least || number > most >> shift) reject(*flag, "is out of range");
    return number << shift;
}

static uint32_t size_after(char **flag) {
    return (uint32_t)number_after(flag, 1, UINT32_MAX);
}

static Options parse(char **words) {
    /* Pages cost nothing until they are touched, but a 32-bit host is short of addresses. */
    int shift = sizeof(void *) > 4 ? 20 : 18;
    Options options = {0};
    ubc_settings *s = &options.settings;
    s->heap = UINT32_C(1024) << shift;
    s->stack = UINT32_C(256) << shift;
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    s->seed = (uint32_t)now.tv_nsec ^ (uint32_t)now.tv_sec ^ (uint32_t)getpid() << 16;

    for (; *words; words++) {
        if (!strcmp(*words, "--seed")) s->is_seeded = true;
        if (!strcmp(*words, "--seed")) s->seed = number_after(words++, 0, UINT64_MAX);
        else if (!strcmp(*words, "--heap")) s->heap = size_after(words++);
        else if (!strcmp(*words, "--stack")) s->stack = size_after(words++);
        else if (!strcmp(*words, "--fuel")) s->fuel = number_after(words++, 1, UINT64_MAX);
        else if (!strcmp(*words, "--count")) options.counts = true;
        else if (!strcmp(*words, "--help")) exit(fputs(USAGE, stdout) < 0);
        else if (**words == '-') reject(*words, "is not a flag");
        else if (options.path) reject(*words, "is a second file");
        else options.path = *words;
    }
    if (!options.path) reject("a file", "is needed");
    return options;
}

/* Gives NULL, with the cause in errno, if it cannot. */
static char *read_all(FILE *file, size_t *size) {
    char *bytes = NULL;
    *size = 0;
    for (size_t room = 1 << 16; room <= SIZE_MAX / 2; room *= 2) {
        char *larger = realloc(bytes, room);
        if (!larger) break;
        bytes = larger;
        *size += fread(bytes + *size, 1, room - *size, file);
        if (ferror(file)) break;
        if (*size < room) return bytes;
    }
    free(bytes);
    return NULL;
}

static ubc_program *load(const char *path) {
    FILE *file = fopen(path, "rb");
    size_t size;
    char *bytes = file ? read_all(file, &size) : NULL;
    if (!bytes) {
        fprintf(stderr, "error: cannot read %s: %s\n", path, strerror(errno));
        exit(BAD_USAGE);
    }
    fclose(file);
    ubc_refusal refusal;
    ubc_program *program = ubc_load(bytes, size, &refusal);
    free(bytes);
    if (program) return program;
    fprintf(stderr, "error: %s: %s (at byte %zu)\n", path, refusal.cause, refusal.offset);
    exit(REFUSED);
}

/* A closed pipe must fail a write, not end the process. Unlike SIG_IGN, a handler is not passed on
 * to the commands that the program starts. */
static void overlook(int signal) {
    (void)signal;
}

int main(int count, char **words) {
    Options options = parse(count > 0 ? words + 1 : words);
    ubc_program *program = load(options.path);
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = overlook}, NULL);

    ubc_host host;
    ubc_outcome outcome = {.fault = "there is no memory for the streams"};
    if (ubc_posix_open(&host)) {
        outcome = ubc_run(program, &host, &options.settings);
        ubc_posix_close(&host);
    }
    ubc_free(program);
    if (outcome.fault) fprintf(stderr, "%s: %s\n", options.path, outcome.fault);
    if (options.counts) fprintf(stderr, "%" PRIu64 " instructions\n", outcome.instructions);
    return outcome.fault ? FAILED : outcome.status;
}
