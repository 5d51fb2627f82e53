/* The part of the C library that the programs in ../../speed use. It stands in for each of their
 * standard headers, since the bare-metal compiler comes with none. */
#ifndef LIBC_H
#define LIBC_H

#include <stddef.h>

#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1

_Noreturn void exit(int status) __asm__("rt.Sys.Exit");
_Noreturn void abort(void);

/* They know only `%d`, and `scanf` only one. */
int scanf(const char *format, ...);
int printf(const char *format, ...);

void *malloc(size_t size);
void *calloc(size_t count, size_t size);
void free(void *memory);

void *memset(void *memory, int byte, size_t size);
void *memcpy(void *to, const void *from, size_t size);
size_t strlen(const char *text);
char *strcpy(char *to, const char *from);
int strcmp(const char *left, const char *right);

/* `ra`, `sp`, and `s0` to `s11`. */
typedef size_t jmp_buf[14];
int _setjmp(jmp_buf state);
_Noreturn void _longjmp(jmp_buf state, int result);

typedef struct {
    void *ss_sp;
    size_t ss_size;
} stack_t;

typedef struct {
    jmp_buf state;
    stack_t uc_stack;
} ucontext_t;

#define getcontext(context) _setjmp((context)->state)
#define setcontext(context) _longjmp((context)->state, 0)
void makecontext(ucontext_t *context, void (*body)(void), int arguments);

#endif
