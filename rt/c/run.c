/* Runs a verified program: its memory, its calls, and the loop over its instructions. */
#include <math.h>
#include <stdlib.h>

#include "program.h"
#include "values.h"

#define DEFAULT_HEAP (UINT32_C(16) << 20)
#define DEFAULT_STACK (UINT32_C(1) << 20)
#define LEAST_RESERVE UINT32_C(4096)
#define LARGEST_RESERVE (UINT32_C(1) << 24)
#define OUT_OF_FUEL (UINT32_C(1) << 31)
/* Instructions allowed past the fuel's end to reach one with a place, and again for the handler. */
#define GRACE (UINT64_C(1) << 26)

static uint32_t site_of(const Machine *m, uint32_t place) {
    return m->program->places[place].site;
}

static bool fits(const Machine *m, const Function *callee) {
    size_t room = (size_t)((uint8_t *)m->registers - m->memory) - m->frames_end;
    uint32_t kept = m->is_exhausted ? 0 : callee->is_recursive ? 2 * m->reserve : m->reserve;
    return room >= stack_of(callee) + kept;
}

/* Where the registers of `callee` will be. It must fit. */
static uint64_t *registers_for(const Machine *m, const Function *callee) {
    return m->registers - 1 - callee->registers;
}

static void enter(Machine *m, const Function *callee, uint64_t *registers) {
    m->registers = registers;
    m->frames_end += callee->frame_size;
    m->function = callee;
    m->at = &m->program->code[callee->start];
}

static bool call_overflow_handler(Machine *m, uint32_t site) {
    const char *cause = site & OUT_OF_FUEL ? "out of fuel" : "stack overflow";
    if (!m->program->overflow_handler || m->is_exhausted) return fault(m, cause);
    const Function *handler = &m->program->functions[m->program->overflow_handler - 1];
    m->is_exhausted = true;
    if (!fits(m, handler)) return fault(m, cause);
    uint64_t *registers = registers_for(m, handler);
    registers[0] = site;
    m->last_link = m->registers - 1;
    *m->last_link = make_link(m);
    enter(m, handler, registers);
    return true;
}

/* Runs any of the five instructions that call. */
static bool call(Machine *m) {
    const ubc_program *p = m->program;
    const Instruction *in = m->at;
    const uint32_t *operands = &p->arguments[in->b];
    uint32_t count = *operands++, index = in->x;
    if (in->opcode == CALL_INDIRECT || in->opcode == TAIL_CALL_INDIRECT) {
        index = (uint32_t)value_of(m, in->a) - 1;
        if (index >= p->function_count || p->functions[index].parameters != count) {
            return fault(m, "an indirect call has no callee that takes its arguments");
        }
    }
    const Function *callee = &p->functions[index];
    if (!fits(m, callee)) return call_overflow_handler(m, site_of(m, callee->place));

    uint64_t *registers = registers_for(m, callee), *argument = registers;
    if (in->opcode == TRAP) {
        *argument++ = site_of(m, in->place);
        m->last_link = m->registers - 1;
    }
    for (uint32_t i = 0; i < count; i++) argument[i] = value_of(m, operands[i]);

    if (in->opcode == TAIL_CALL || in->opcode == TAIL_CALL_INDIRECT) {
        /* Only now that the arguments are read may they slide up to the caller's own link. */
        registers = memmove(registers + m->function->registers + 1, registers, 8 * (size_t)count);
        m->frames_end -= m->function->frame_size;
    } else {
        m->registers[-1] = make_link(m);
    }
    enter(m, callee, registers);
    return true;
}

static bool leave(Machine *m) {
    uint64_t result = value_of(m, m->at->a), *link = m->registers + m->function->registers;
    if (link == m->last_link) return fault(m, "the entry or a handler returns");
    m->frames_end -= m->function->frame_size;
    m->registers = link + 1;
    m->function = function_of(m->program, *link);
    m->at = call_of(m->program, *link);
    m->registers[m->at++->d] = result;
    return true;
}

/* Gives how many more instructions may run, or 0 if the run has ended. The program's own code,
 * which has places, never leaves the runtime's state half changed, so it is stopped there. */
static uint64_t refuel(Machine *m) {
    uint64_t used = m->outcome.instructions, fuel = m->settings.fuel;
    if (fuel == 0) return UINT64_C(1) << 62;
    if (used < fuel) return fuel - used;
    if (!m->at->place && used - fuel < GRACE) return 1;
    return call_overflow_handler(m, site_of(m, m->at->place) | OUT_OF_FUEL) ? GRACE : 0;
}

/* The operands of the instruction `in`, as each type sees them. */
#define OPERAND(x) ((x) & 1 ? constants : registers)[(x) >> 1]
#define U64(x) OPERAND(in->x)
#define U32(x) ((uint32_t)U64(x))
#define S64(x) signed_64(U64(x))
#define S32(x) ((int64_t)signed_32(U32(x)))
#define F64(x) double_of(U64(x))

#define GIVE(value) registers[in->d] = (value); in++; continue
#define JUMP_IF(condition) in = (condition) ? &code[in->x] : in + 1; continue

#define INTEGERS(base, Cut, U, S, bits)                                      \
    case base + ADD: GIVE((Cut)(U64(a) + U64(b)));                           \
    case base + SUB: GIVE((Cut)(U64(a) - U64(b)));                           \
    case base + MUL: GIVE((Cut)(U64(a) * U64(b)));                           \
    case base + DIV_S: GIVE((Cut)signed_quotient(S(a), S(b)));               \
    case base + DIV_U: GIVE((Cut)(U(b) ? U(a) / U(b) : UINT64_MAX));         \
    case base + REM_S: GIVE((Cut)signed_remainder(S(a), S(b)));              \
    case base + REM_U: GIVE(U(b) ? U(a) % U(b) : U(a));                      \
    case base + AND: GIVE(U(a) & U(b));                                      \
    case base + OR: GIVE(U(a) | U(b));                                       \
    case base + XOR: GIVE(U(a) ^ U(b));                                      \
    case base + SHL: GIVE((Cut)(U64(a) << U32(b) % bits));                   \
    case base + SHR_U: GIVE(U(a) >> U32(b) % bits);                          \
    case base + SHR_S: GIVE((Cut)signed_shift(S(a), U32(b) % bits))

#define CHECKED(opcode, sign)                                                \
    case opcode:                                                             \
        exact = S32(a) sign S32(b);                                          \
        if (exact < -INT32_MAX || exact > INT32_MAX) { JUMP_IF(true); }      \
        GIVE((uint32_t)exact)

#define RELATION(name, Type, sign)                                           \
    case COMPARE + name: GIVE(Type(a) sign Type(b));                         \
    case IF + name: JUMP_IF(Type(a) sign Type(b))

#define ACCESSES(bits)                                                       \
    case LOAD_##bits:                                                        \
        address = (uint32_t)(U32(a) + in->x);                                \
        if (address + bits / 8 > m->frames_end) break;                       \
        GIVE(load_##bits(memory + address));                                 \
    case STORE_##bits:                                                       \
        address = (uint32_t)(U32(a) + in->x);                                \
        if (address + bits / 8 > m->frames_end) break;                       \
        store_##bits(memory + address, U64(b));                              \
        in++;                                                                \
        continue

/* The loop keeps its state in locals, and hands it to the machine for the longer instructions. */
#define THROUGH_MACHINE(step)                                                \
    m->at = in;                                                              \
    if (!step(m)) return fuel;                                               \
    in = m->at;                                                              \
    registers = m->registers;                                                \
    continue

/* Runs until the fuel is spent or the run ends, and gives the fuel that is left. */
static uint64_t interpret(Machine *m, uint64_t fuel) {
    const Instruction *const code = m->program->code, *in = m->at;
    const uint64_t *const constants = m->program->constants;
    uint8_t *const memory = m->memory;
    uint64_t *registers = m->registers, address;
    int64_t exact;
    while (fuel > 0) {
        fuel--;
        switch (in->opcode) {
        case UNREACHABLE: fault(m, "unreachable code is reached"); return fuel;
        case JUMP: JUMP_IF(true);
        case RETURN: THROUGH_MACHINE(leave);
        case CALL:
        case CALL_INDIRECT:
        case TAIL_CALL:
        case TAIL_CALL_INDIRECT:
        case TRAP: THROUGH_MACHINE(call);
        case PRIMITIVE: THROUGH_MACHINE(ubc_primitive);
        case MOVE: GIVE(U64(a));
        case FRAME: GIVE(m->frames_end - m->function->frame_size);
        ACCESSES(8);
        ACCESSES(16);
        ACCESSES(32);
        ACCESSES(64);
        case EXTEND_S: GIVE((uint64_t)S32(a));
        case EXTEND_U: GIVE(U32(a));
        case INT_TO_FLOAT: GIVE(bits_of((double)S32(a)));
        case FLOAT_TO_INT: GIVE(saturated(F64(a)));
        INTEGERS(I32, uint32_t, U32, S32, 32);
        INTEGERS(I64, uint64_t, U64, S64, 64);
        CHECKED(CHECKED_ADD, +);
        CHECKED(CHECKED_SUB, -);
        CHECKED(CHECKED_MUL, *);
        case ADD_F64: GIVE(bits_of(F64(a) + F64(b)));
        case SUB_F64: GIVE(bits_of(F64(a) - F64(b)));
        case MUL_F64: GIVE(bits_of(F64(a) * F64(b)));
        case DIV_F64: GIVE(bits_of(F64(a) / F64(b)));
        case NEG_F64: GIVE(U64(a) ^ SIGN_64);
        case ABS_F64: GIVE(U64(a) & ~SIGN_64);
        case SQRT_F64: GIVE(bits_of(sqrt(F64(a))));
        RELATION(EQ_I32, U32, ==);
        RELATION(NE_I32, U32, !=);
        RELATION(LT_S_I32, S32, <);
        RELATION(LE_S_I32, S32, <=);
        RELATION(LT_U_I32, U32, <);
        RELATION(LE_U_I32, U32, <=);
        RELATION(EQ_I64, U64, ==);
        RELATION(NE_I64, U64, !=);
        RELATION(LT_S_I64, S64, <);
        RELATION(LE_S_I64, S64, <=);
        RELATION(LT_U_I64, U64, <);
        RELATION(LE_U_I64, U64, <=);
        RELATION(EQ_F64, F64, ==);
        RELATION(NE_F64, F64, !=);
        RELATION(LT_F64, F64, <);
        RELATION(LE_F64, F64, <=);
        case IF_NOT_LT_F64: JUMP_IF(!(F64(a) < F64(b)));
        case IF_NOT_LE_F64: JUMP_IF(!(F64(a) <= F64(b)));
        }
        /* The loader admits no other instruction, so only a bad access comes here. */
        fault(m, "an access is outside the memory");
        return fuel;
    }
    m->at = in;
    return 0;
}

/* The functions that are not recursive are each active at most once between two that are. */
static uint32_t reserve_for(const ubc_program *program) {
    uint32_t sum = LEAST_RESERVE;
    for (uint32_t i = 0; i < program->function_count && sum < LARGEST_RESERVE; i++) {
        if (!program->functions[i].is_recursive) sum += stack_of(&program->functions[i]);
    }
    return sum < LARGEST_RESERVE ? sum : LARGEST_RESERVE;
}

static uint64_t aligned(uint64_t size) {
    return (size + 7) / 8 * 8;
}

static bool start(Machine *m) {
    const ubc_program *p = m->program;
    const Function *entry = &p->functions[p->entry];
    if (!m->settings.heap) m->settings.heap = DEFAULT_HEAP;
    if (!m->settings.stack) m->settings.stack = DEFAULT_STACK;
    if (m->settings.heap > INT32_MAX) m->settings.heap = INT32_MAX;
    m->reserve = reserve_for(p);

    uint64_t heap_start = aligned(DATA_ADDRESS + (uint64_t)p->data_size + p->zeros);
    uint64_t frames = heap_start + aligned(m->settings.heap);
    uint64_t size = frames + stack_of(entry) + aligned(m->settings.stack) + 2 * m->reserve;
    if (size > UINT32_MAX) return fault(m, "the data, the heap and the stack exceed 4 GiB");
    m->memory = size <= PTRDIFF_MAX ? calloc((size_t)size, 1) : NULL;
    if (!m->memory) return fault(m, "there is no memory for the heap and the stack");

    memcpy(m->memory + DATA_ADDRESS, p->data, p->data_size);
    m->heap_start = (uint32_t)heap_start;
    m->frames_end = (uint32_t)frames;
    m->entry_link = m->last_link = (uint64_t *)(void *)(m->memory + size) - 1;
    enter(m, entry, m->entry_link - entry->registers);
    return true;
}

ubc_outcome ubc_run(const ubc_program *program, const ubc_host *host,
                    const ubc_settings *settings) {
    Machine m = {.program = program, .outcome.status = -1};
    if (host) m.host = *host;
    if (settings) m.settings = *settings;
    start(&m);
    while (m.outcome.status < 0 && !m.outcome.fault) {
        uint64_t fuel = refuel(&m);
        m.outcome.instructions += fuel - interpret(&m, fuel);
    }
    free(m.memory);
    free(m.chain);
    return m.outcome;
}
