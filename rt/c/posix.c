/* A host with the process's own streams, files and shell. */
#define _XOPEN_SOURCE 700
#define _FILE_OFFSET_BITS 64

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "ubc.h"

enum { STANDARD_STREAMS = 3, MOST_STREAMS = 64, MOST_DRAFTS = 100 };

/* A stream's number is its index in the table, so a program reaches no other descriptor. */
typedef struct {
    bool is_open;
    int descriptor;
    FILE *command;
    char *draft, *path; /* a replacement is written as a draft, which then takes the path */
    int32_t failure;    /* of a write, after which the draft is no good */
} Stream;

typedef struct {
    Stream streams[MOST_STREAMS];
    struct timespec start;
} Posix;

static int32_t failure(void) {
    switch (errno) {
    case EPIPE: return UBC_PIPE_CLOSED;
    case ENOENT:
    case ENOTDIR: return UBC_NOT_FOUND;
    case EACCES:
    case EPERM:
    case EROFS: return UBC_DENIED;
    case EISDIR: return UBC_IS_FOLDER;
    case ENOSPC:
    case EDQUOT: return UBC_DISK_FULL;
    default: return UBC_FAILED;
    }
}

static Stream *find(Posix *posix, int32_t number) {
    bool exists = 0 <= number && number < MOST_STREAMS && posix->streams[number].is_open;
    return exists ? &posix->streams[number] : NULL;
}

static int32_t unused_number(Posix *posix) {
    for (int32_t number = STANDARD_STREAMS; number < MOST_STREAMS; number++) {
        if (!find(posix, number)) return number;
    }
    return UBC_FAILED;
}

/* Whether to try again after a failure. Another process may have made a descriptor non-blocking. */
static bool may_retry(int descriptor, short event) {
    if (errno != EAGAIN) return errno == EINTR;
    poll(&(struct pollfd){.fd = descriptor, .events = event}, 1, -1);
    return true;
}

static int32_t read_stream(void *posix, int32_t number, uint8_t *buffer, uint32_t size) {
    Stream *stream = find(posix, number);
    if (!stream || number == STDOUT_FILENO || number == STDERR_FILENO) return UBC_FAILED;
    for (;;) {
        ssize_t count = read(stream->descriptor, buffer, size);
        if (count >= 0) return (int32_t)count;
        if (!may_retry(stream->descriptor, POLLIN)) return failure();
    }
}

static int32_t write_stream(void *posix, int32_t number, const uint8_t *buffer, uint32_t size) {
    Stream *stream = find(posix, number);
    if (!stream || number == STDIN_FILENO) return UBC_FAILED;
    for (uint32_t done = 0; done < size;) {
        ssize_t count = write(stream->descriptor, buffer + done, size - done);
        if (count >= 0) done += (uint32_t)count;
        else if (!may_retry(stream->descriptor, POLLOUT)) return stream->failure = failure();
    }
    return 0;
}

static bool is_ready(void *posix) {
    (void)posix;
    return poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, 0) > 0;
}

static int32_t milliseconds(void *context) {
    const Posix *posix = context;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    int64_t seconds = now.tv_sec - posix->start.tv_sec;
    int64_t passed = (seconds * 1000000000 + now.tv_nsec - posix->start.tv_nsec) / 1000000;
    return passed < INT32_MAX ? (int32_t)passed : INT32_MAX;
}

/* Makes a draft beside the file, or beside what it links to. `old` is NULL for a new file. */
static int open_draft(Stream *stream, const char *path, const struct stat *old) {
    if (old && access(path, W_OK) != 0) return -1;
    stream->path = old ? realpath(path, NULL) : strdup(path);
    if (!stream->path) return -1;
    const char *slash = strrchr(stream->path, '/');
    int folder = slash ? (int)(slash + 1 - stream->path) : 0;
    size_t size = (size_t)folder + 64;
    stream->draft = malloc(size);
    long process = getpid();
    int flags = O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC;
    for (int attempt = 0; stream->draft && attempt < MOST_DRAFTS; attempt++) {
        snprintf(stream->draft, size, "%.*s.ubc-%ld-%d", folder, stream->path, process, attempt);
        int descriptor = open(stream->draft, flags, old ? 0600 : 0666);
        if (descriptor >= 0 && old) fchmod(descriptor, old->st_mode & 0777);
        if (descriptor >= 0 || errno != EEXIST) return descriptor;
    }
    return -1;
}

static int open_replacement(Stream *stream, const char *path) {
    struct stat old;
    if (stat(path, &old) != 0) return errno == ENOENT ? open_draft(stream, path, NULL) : -1;
    /* A device or a pipe cannot be replaced, only written. */
    return S_ISREG(old.st_mode) ? open_draft(stream, path, &old) : open(path, O_WRONLY | O_CLOEXEC);
}

static void forget(Stream *stream) {
    free(stream->draft);
    free(stream->path);
    *stream = (Stream){0};
}

static int32_t open_file(void *context, const char *path, ubc_mode mode) {
    Posix *posix = context;
    int32_t number = unused_number(posix);
    if (number < 0) return number;
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) return UBC_IS_FOLDER;
    Stream *stream = &posix->streams[number];
    int flags = O_CLOEXEC | (mode == UBC_READ ? O_RDONLY : O_WRONLY | O_CREAT | O_APPEND);
    if (mode == UBC_REPLACE) stream->descriptor = open_replacement(stream, path);
    else stream->descriptor = open(path, flags, 0666);
    stream->is_open = stream->descriptor >= 0;
    if (stream->is_open) return number;
    int32_t cause = failure();
    forget(stream);
    return cause;
}

static int32_t start_command(void *context, const char *text) {
    Posix *posix = context;
    int32_t number = unused_number(posix);
    if (number < 0) return number;
    FILE *command = popen(text, "r");
    if (!command) return failure();
    posix->streams[number] =
        (Stream){.is_open = true, .descriptor = fileno(command), .command = command};
    return number;
}

static int32_t close_stream(void *posix, int32_t number) {
    Stream *stream = number >= STANDARD_STREAMS ? find(posix, number) : NULL;
    if (!stream) return UBC_FAILED;
    int32_t result = stream->draft ? stream->failure : 0;
    if (stream->command) pclose(stream->command);
    else if (close(stream->descriptor) != 0) result = failure();
    if (stream->draft && result == 0 && rename(stream->draft, stream->path)) result = failure();
    if (stream->draft && result != 0) unlink(stream->draft);
    forget(stream);
    return result;
}

bool ubc_posix_open(ubc_host *host) {
    Posix *posix = calloc(1, sizeof *posix);
    if (!posix) return false;
    for (int number = 0; number < STANDARD_STREAMS; number++) {
        posix->streams[number] = (Stream){.is_open = true, .descriptor = number};
    }
    clock_gettime(CLOCK_MONOTONIC, &posix->start);
    *host = (ubc_host){
        .context = posix,
        .read = read_stream,
        .write = write_stream,
        .ready = is_ready,
        .clock = milliseconds,
        .open = open_file,
        .command = start_command,
        .close = close_stream,
    };
    return true;
}

void ubc_posix_close(ubc_host *host) {
    Posix *posix = host->context;
    for (int32_t number = STANDARD_STREAMS; number < MOST_STREAMS; number++) {
        posix->streams[number].failure = UBC_FAILED;
        close_stream(posix, number);
    }
    free(posix);
    *host = (ubc_host){0};
}
