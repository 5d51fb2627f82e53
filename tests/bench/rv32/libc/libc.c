/* A C library for `rv32-virt` under `uncol run`. What the programs call often is made to be quick,
 * so that it does not slow the peer: `malloc` has a free list for each size, and merges nothing. */
#include "libc.h"

#include <stdarg.h>

enum { WORD = sizeof(size_t), GRAIN = 8, CLASSES = 64 };
enum { DATA = 0, STATUS = 5, HAS_BYTE = 1, CAN_SEND = 0x20, COMMAND = 255, READ_ONE = 129 };

static volatile unsigned char *const uart = (unsigned char *)0x10000000;

void abort(void) { exit(EXIT_FAILURE); }

static void put(int byte) {
    while (!(uart[STATUS] & CAN_SEND)) continue;
    uart[DATA] = byte;
}

static int answer(void) {
    while (!(uart[STATUS] & HAS_BYTE)) continue;
    return uart[DATA];
}

/* The next byte of the input, asked for as "Framing" in docs/boards.md says; or -1. */
static int get(void) {
    put(COMMAND);
    put(READ_ONE);
    return answer() == 1 ? answer() : -1;
}

int scanf(const char *format, ...) {
    int byte = get(), number = 0;
    while (byte == ' ' || byte == '\n') byte = get();
    if (byte < '0' || byte > '9') return 0;
    for (; byte >= '0' && byte <= '9'; byte = get()) number = 10 * number + byte - '0';
    va_list arguments;
    va_start(arguments, format);
    *va_arg(arguments, int *) = number;
    va_end(arguments);
    return 1;
}

static int put_digits(unsigned number) {
    int before = number >= 10 ? put_digits(number / 10) : 0;
    put('0' + number % 10);
    return before + 1;
}

int printf(const char *format, ...) {
    int written = 0;
    va_list arguments;
    va_start(arguments, format);
    for (; *format != '\0'; format++) {
        if (*format != '%') {
            put(*format);
            written++;
            continue;
        }
        if (*++format != 'd') abort();
        int number = va_arg(arguments, int);
        if (number < 0) put('-');
        written += (number < 0) + put_digits(number < 0 ? -(unsigned)number : (unsigned)number);
    }
    va_end(arguments);
    return written;
}

/* The word before each block holds its size in grains. Blocks of `CLASSES` or more are not reused. */
extern char __heap_start[], __heap_size[];
static size_t used = GRAIN - WORD;
static void *free_lists[CLASSES];

void *malloc(size_t size) {
    size_t grains = (size + WORD + GRAIN - 1) / GRAIN;
    if (grains < CLASSES && free_lists[grains] != NULL) {
        void **block = free_lists[grains];
        free_lists[grains] = *block;
        return block;
    }
    if (grains * GRAIN > (size_t)__heap_size - used) return NULL;
    size_t *header = (size_t *)(__heap_start + used);
    used += grains * GRAIN;
    *header = grains;
    return header + 1;
}

/* The compiler makes this of `malloc` and `memset`. */
void *calloc(size_t count, size_t size) {
    void *memory = malloc(count * size);
    return memory == NULL ? NULL : memset(memory, 0, count * size);
}

void free(void *memory) {
    if (memory == NULL) return;
    size_t grains = ((size_t *)memory)[-1];
    if (grains >= CLASSES) return;
    *(void **)memory = free_lists[grains];
    free_lists[grains] = memory;
}

void *memset(void *memory, int byte, size_t size) {
    unsigned char *at = memory, *end = at + size;
    if ((size_t)at % WORD == 0) {
        size_t pattern = (size_t)-1 / 255 * (unsigned char)byte;
        for (unsigned char *rest = end - size % (8 * WORD); at != rest; at += 8 * WORD) {
#pragma GCC unroll 8
            for (int i = 0; i < 8; i++) ((size_t *)at)[i] = pattern;
        }
    }
    while (at != end) *at++ = byte;
    return memory;
}

void *memcpy(void *to, const void *from, size_t size) {
    for (size_t i = 0; i < size; i++) ((char *)to)[i] = ((const char *)from)[i];
    return to;
}

size_t strlen(const char *text) {
    const char *end = text;
    while (*end != '\0') end++;
    return end - text;
}

char *strcpy(char *to, const char *from) {
    for (char *at = to; (*at++ = *from++) != '\0';) continue;
    return to;
}

int strcmp(const char *left, const char *right) {
    for (; *left == *right && *left != '\0'; left++) right++;
    return (unsigned char)*left - (unsigned char)*right;
}

#define EACH_REGISTER(instruction)                            \
    instruction " ra, 0(a0)\n" instruction " sp, 4(a0)\n"     \
    ".irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11\n"          \
    instruction " s\\n, 8 + 4 * \\n(a0)\n.endr\n"

__asm__(".pushsection .text\n.globl _setjmp, _longjmp\n"
        "_setjmp:\n" EACH_REGISTER("sw") "li a0, 0\nret\n"
        "_longjmp:\n" EACH_REGISTER("lw") "mv a0, a1\nret\n.popsection\n");

void makecontext(ucontext_t *context, void (*body)(void), int arguments) {
    if (arguments != 0) abort();
    context->state[0] = (size_t)body;
    context->state[1] = ((size_t)context->uc_stack.ss_sp + context->uc_stack.ss_size) & ~(size_t)15;
}
