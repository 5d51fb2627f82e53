/* Runs uncol's bytecode inside a C or C++ program. docs/embedding.md shows how.
 *
 * There is no global state, and a run does not change its program, so threads may share one. */
#ifndef UBC_H
#define UBC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ubc_program ubc_program;

/* Why a file was refused, and the offset in it where that showed. */
typedef struct {
    const char *cause;
    size_t offset;
} ubc_refusal;

/* Verifies and decodes a .ubc file, whose bytes are not needed afterwards. If it gives NULL, it
 * fills in `refusal`, unless that is NULL too. */
ubc_program *ubc_load(const void *file, size_t size, ubc_refusal *refusal);
void ubc_free(ubc_program *program);

/* What a host's function gives when it fails. */
enum {
    UBC_FAILED = -1,
    UBC_PIPE_CLOSED = -2,
    UBC_NOT_FOUND = -3,
    UBC_DENIED = -4,
    UBC_IS_FOLDER = -5,
    UBC_DISK_FULL = -6,
    UBC_FORBIDDEN = -7
};

typedef enum { UBC_READ, UBC_REPLACE, UBC_APPEND } ubc_mode;

/* All that a program can reach outside its memory: the primitives of docs/bytecode.md. Any may be
 * NULL. Then the input is empty, output is dropped, the clock stands still, and files and commands
 * are denied. Streams 0, 1 and 2 are the standard ones, but a program may pass any number. */
typedef struct {
    void *context;
    /* Gives the number of bytes read, or 0 at the end. */
    int32_t (*read)(void *context, int32_t stream, uint8_t *buffer, uint32_t size);
    /* Writes all the bytes, and gives 0. */
    int32_t (*write)(void *context, int32_t stream, const uint8_t *buffer, uint32_t size);
    bool (*ready)(void *context);
    int32_t (*clock)(void *context);
    int32_t (*open)(void *context, const char *path, ubc_mode mode);
    int32_t (*command)(void *context, const char *text);
    int32_t (*close)(void *context, int32_t stream);
} ubc_host;

/* Zeros give the defaults. */
typedef struct {
    uint32_t heap;  /* bytes; 16 MiB by default */
    uint32_t stack; /* bytes; 1 MiB by default */
    uint64_t fuel;  /* instructions; no limit by default */
    uint64_t seed;  /* the same seed gives the same random choices */
    bool is_seeded; /* whether the seed is the user's, so that the run must repeat exactly */
} ubc_settings;

typedef struct {
    /* The exit status: 0, or 3 after a run-time error, which the program reports on stream 2.
     * It is -1 after a fault. */
    int status;
    /* NULL, or why the interpreter stopped: a lack of memory, or code that no compiler made. */
    const char *fault;
    uint64_t instructions;
} ubc_outcome;

/* Runs a program from its start, in fresh memory. `host` and `settings` may be NULL. */
ubc_outcome ubc_run(const ubc_program *program, const ubc_host *host,
                    const ubc_settings *settings);

/* In posix.c, which is optional: a host with the process's own streams, files and shell.
 * Opening it gives false if memory is lacking. Closing it drops unfinished replacements. */
bool ubc_posix_open(ubc_host *host);
void ubc_posix_close(ubc_host *host);

#ifdef __cplusplus
}
#endif

#endif
