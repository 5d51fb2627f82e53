/* Starts a program that was ported by macros, whose one argument is its seed, and gives it the
 * streams of the C interpreter's host. */
#define _DEFAULT_SOURCE

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "machine.h"
#include "ubc.h"

enum { HEAP_SIZE = 2047 << 20, SMALL_HEAP = 4 << 20 };
enum { STACK_SIZE = 512 << 20, STACK_RESERVE = 1 << 20 };

uintptr_t stack_limit;
static ubc_host host;
static ptr heap;
static i64 seed;

i32 sys_Read(i32 stream, i64 buffer, i32 size) {
    return host.read(host.context, stream, (i8 *)buffer, size);
}

i32 sys_Write(i32 stream, i64 buffer, i32 size) {
    return host.write(host.context, stream, (i8 *)buffer, size);
}

i32 sys_Ready(void) { return host.ready(host.context); }
i64 sys_HeapStart(void) { return (i64)heap; }
i64 sys_HeapSize(void) { return HEAP_SIZE; }
i32 sys_Clock(void) { return host.clock(host.context); }
i64 sys_Seed(void) { return seed; }
i32 sys_Open(i64 path, i32 mode) { return host.open(host.context, (ptr)path, mode); }
i32 sys_Command(i64 text) { return host.command(host.context, (ptr)text); }
i32 sys_Close(i32 stream) { return host.close(host.context, stream); }

void sys_Exit(i32 status) {
    ubc_posix_close(&host);
    exit(status);
}

static void *start(void *unused) {
    stack_limit = (uintptr_t)&unused - (STACK_SIZE - STACK_RESERVE);
    program();
    return NULL;
}

/* With large pages past its start, as the direct back end has, so that only the code differs. */
static bool reserve_heap(void) {
    int kind = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
    heap = mmap(NULL, HEAP_SIZE, PROT_READ | PROT_WRITE, kind, -1, 0);
    if (heap == MAP_FAILED) return false;
    madvise(heap + SMALL_HEAP, HEAP_SIZE - SMALL_HEAP, MADV_HUGEPAGE);
    return true;
}

/* A thread is the portable way to get a large stack. The program ends through sys_Exit. */
int main(int count, char **arguments) {
    seed = count > 1 ? strtoull(arguments[1], NULL, 10) : 0;
    pthread_attr_t attributes;
    pthread_t thread;
    if (reserve_heap() && ubc_posix_open(&host) && pthread_attr_init(&attributes) == 0 &&
        pthread_attr_setstacksize(&attributes, STACK_SIZE) == 0 &&
        pthread_create(&thread, &attributes, start, NULL) == 0) {
        pthread_join(thread, NULL);
    }
    fputs("there is no memory for the heap and the stack\n", stderr);
    return 3;
}
