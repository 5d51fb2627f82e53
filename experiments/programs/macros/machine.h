/* What the C that c.gpm writes takes for granted: types, operators and the primitives. */
#ifndef MACHINE_H
#define MACHINE_H

#include <stdint.h>

typedef uint8_t i8;
typedef uint16_t i16;
typedef uint32_t i32;
typedef uint64_t i64;
typedef int32_t si32;
typedef int64_t si64;
typedef double f64;
typedef char *ptr;

#define equal(a, b) ((a) == (b))
#define less(a, b) ((a) < (b))
#define at_most(a, b) ((a) <= (b))
#define shift_left(a, b) ((a) << (b))
#define shift_right(a, b) ((a) >> (b))
#define is_int(exact) (-INT32_MAX <= (exact) && (exact) <= INT32_MAX)
#define same_bits(To, From, value) ((union { From from; To to; }){value}.to)

extern uintptr_t stack_limit;
#define has_room(frame) ((uintptr_t)(frame) > stack_limit)

void program(void);

i32 sys_Read(i32 stream, i64 buffer, i32 size);
i32 sys_Write(i32 stream, i64 buffer, i32 size);
i32 sys_Ready(void);
void sys_Exit(i32 status);
i64 sys_HeapStart(void);
i64 sys_HeapSize(void);
i32 sys_Clock(void);
i64 sys_Seed(void);
i32 sys_Open(i64 path, i32 mode);
i32 sys_Command(i64 text);
i32 sys_Close(i32 stream);
#define sys_Copy(to, from, size) __builtin_memcpy((ptr)(to), (ptr)(from), size)
#define sys_Clear(to, size) __builtin_memset((ptr)(to), 0, size)
#define sys_IsSeeded() 1

/* As on a board, an error is reported without its chain of calls. */
#define sys_CallDepth() 0
#define sys_CallSite(index) 0

#endif
