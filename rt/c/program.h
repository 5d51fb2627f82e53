/* A verified program as the loader leaves it, and the state of a run. */
#ifndef UBC_PROGRAM_H
#define UBC_PROGRAM_H

#include "ubc.h"

/* The bytes of the instructions. Each run of names counts up from its first. */
enum {
    UNREACHABLE = 0x00, JUMP, RETURN, CALL, CALL_INDIRECT, TAIL_CALL, TAIL_CALL_INDIRECT, TRAP,
    PRIMITIVE, MOVE, FRAME,
    LOAD_8 = 0x10, LOAD_16, LOAD_32, LOAD_64, STORE_8, STORE_16, STORE_32, STORE_64,
    EXTEND_S, EXTEND_U, INT_TO_FLOAT, FLOAT_TO_INT,
    I32 = 0x20, CHECKED_ADD = 0x2D, CHECKED_SUB, CHECKED_MUL,
    I64 = 0x30,
    ADD_F64 = 0x40, SUB_F64, MUL_F64, DIV_F64, NEG_F64, ABS_F64, SQRT_F64,
    COMPARE = 0x50,
    IF = 0x60, IF_NOT_LT_F64 = 0x70, IF_NOT_LE_F64
};

/* What is added to I32 or I64. */
enum { ADD, SUB, MUL, DIV_S, DIV_U, REM_S, REM_U, AND, OR, XOR, SHL, SHR_U, SHR_S };

/* What is added to COMPARE or IF. */
enum {
    EQ_I32, NE_I32, LT_S_I32, LE_S_I32, LT_U_I32, LE_U_I32,
    EQ_I64, NE_I64, LT_S_I64, LE_S_I64, LT_U_I64, LE_U_I64,
    EQ_F64, NE_F64, LT_F64, LE_F64
};

enum {
    READ, WRITE, READY, EXIT, HEAP_START, HEAP_SIZE, COPY, CLEAR, CLOCK, SEED, IS_SEEDED,
    CALL_DEPTH, CALL_SITE, OPEN, COMMAND, CLOSE, CANVAS, PRIMITIVE_COUNT
};

enum { DATA_ADDRESS = 16, LINE_BITS = 22 };

typedef struct {
    uint32_t opcode, d;
    uint32_t a; /* an operand, as in the file */
    uint32_t b; /* likewise; or where in `arguments` a count is, and that many operands after it */
    uint32_t x; /* an offset, a function, a primitive, or a target's index in `code` */
    uint32_t place;
} Instruction;

typedef struct {
    uint32_t start; /* its first instruction's index in `code` */
    uint32_t place, parameters, registers, frame_size;
    bool is_recursive;
} Function;

typedef struct {
    uint32_t site, caller;
} Place;

struct ubc_program {
    Place *places; /* the first stands for none */
    uint64_t *constants;
    uint8_t *data;
    Function *functions;
    Instruction *code;
    uint32_t *arguments;
    uint32_t data_size, zeros, function_count, entry, overflow_handler;
};

/* One block holds all of a run, and the program can address it only below `frames_end`:
 *
 *     data | heap | frames ->     <- registers
 *
 * Above each call's registers is a link, with the caller's function and instruction as indices. So
 * the program can neither change a return address nor learn an address of the host's. */
typedef struct {
    const ubc_program *program;
    ubc_host host;
    ubc_settings settings;
    ubc_outcome outcome;

    uint8_t *memory;
    uint32_t heap_start, frames_end;
    uint64_t *registers;
    const Function *function;
    const Instruction *at;

    uint64_t *entry_link; /* ends the chain of calls */
    uint64_t *last_link;  /* that of the entry or the newest handler, which must not return */
    uint32_t reserve;     /* stack for the functions that are not recursive, or for a handler */
    bool is_exhausted;    /* whether the overflow handler runs */

    uint32_t *chain; /* the sites that `call_depth` noted */
    uint32_t chain_length;
} Machine;

static inline uint64_t make_link(const Machine *m) {
    uint64_t function = (uint64_t)(m->function - m->program->functions);
    return function << 32 | (uint64_t)(m->at - m->program->code);
}

static inline const Function *function_of(const ubc_program *program, uint64_t link) {
    return &program->functions[link >> 32];
}

static inline const Instruction *call_of(const ubc_program *program, uint64_t link) {
    return &program->code[(uint32_t)link];
}

static inline uint64_t value_of(const Machine *m, uint32_t operand) {
    return (operand & 1 ? m->program->constants : m->registers)[operand >> 1];
}

/* The stack that a call takes. */
static inline uint32_t stack_of(const Function *function) {
    return 8 * (function->registers + 1) + function->frame_size;
}

/* Ends the run. Like all that can end it, it gives false to say so. */
static inline bool fault(Machine *m, const char *cause) {
    m->outcome.fault = cause;
    return false;
}

/* Runs the `primitive` instruction at `m->at`. */
bool ubc_primitive(Machine *m);

#endif
