/* Decodes and verifies a file, so that the interpreter need check only addresses, indirect calls
 * and the stack. Time and memory are linear in the file's size, whatever it claims. */
#include <stdlib.h>
#include <string.h>

#include "program.h"

enum { VERSION = 1, HEADER_SIZE = 16 };
#define MOST_FILES UINT32_C(512)
#define MOST_REGISTERS (UINT32_C(1) << 24)
#define LARGEST_FRAME (UINT32_C(1) << 28)
#define LARGEST_DATA (UINT32_C(1) << 30)

/* After the first refusal every number reads as 0, so the lists that remain are empty. */
typedef struct {
    const uint8_t *file;
    size_t at, size;
    ubc_refusal refusal;
    ubc_program *program;
    uint32_t place_count, constant_count, code_count, argument_count;
    size_t code_room, argument_room;
} Loader;

static bool require(Loader *l, bool holds, const char *cause) {
    if (!holds && !l->refusal.cause) l->refusal = (ubc_refusal){cause, l->at};
    return !l->refusal.cause;
}

/* Gives `items`, moved if need be to where `count` of them fit. */
static void *grown(Loader *l, void *items, size_t *room, size_t count, size_t size) {
    if (count <= *room) return items;
    size_t wanted = count > 2 * *room ? count : 2 * *room;
    void *moved = wanted <= SIZE_MAX / 2 / size ? realloc(items, wanted * size) : NULL;
    require(l, moved != NULL, "there is no memory to load it");
    if (moved) *room = wanted;
    return moved ? moved : items;
}

/* Zeros for `count` items, and for one more, as calloc need not give an empty block. */
static void *allocate(Loader *l, uint32_t count, size_t size) {
    void *items = calloc((size_t)count + 1, size);
    require(l, items != NULL, "there is no memory to load it");
    return items;
}

static uint8_t byte(Loader *l) {
    return require(l, l->at < l->size, "it ends too soon") ? l->file[l->at++] : 0;
}

static uint64_t wide_number(Loader *l) {
    uint64_t value = 0;
    for (int shift = 0;; shift += 7) {
        uint8_t next = byte(l);
        if (!require(l, shift < 63 || next <= 1, "a number has over 64 bits")) return 0;
        value |= (uint64_t)(next & 0x7F) << shift;
        if (next < 0x80) return value;
    }
}

static uint32_t below(Loader *l, uint64_t limit, const char *cause) {
    uint64_t value = wide_number(l);
    return require(l, value < limit, cause) ? (uint32_t)value : 0;
}

static uint32_t number(Loader *l) {
    return below(l, UINT64_C(1) << 32, "a number has over 32 bits");
}

/* The two's complement of what a signed number stands for. */
static uint64_t unfold(uint64_t folded) {
    return folded >> 1 ^ (0 - (folded & 1));
}

/* A list's length. Each item takes a byte at least. */
static uint32_t length(Loader *l) {
    uint32_t count = number(l);
    return require(l, count <= l->size - l->at, "a list is longer than the file") ? count : 0;
}

static void skip_bytes(Loader *l) {
    uint32_t count = length(l);
    l->at += count;
}

static uint32_t place(Loader *l) {
    return below(l, (uint64_t)l->place_count + 1, "a place does not exist");
}

static uint32_t operand(Loader *l, const Function *function) {
    uint32_t code = number(l);
    if (code & 1) require(l, code >> 1 < l->constant_count, "a constant does not exist");
    else require(l, code >> 1 < function->registers, "a register does not exist");
    return code;
}

static uint32_t arguments(Loader *l, const Function *function) {
    ubc_program *p = l->program;
    uint32_t start = l->argument_count, count = length(l);
    size_t end = (size_t)start + 1 + count;
    p->arguments = grown(l, p->arguments, &l->argument_room, end, sizeof *p->arguments);
    if (!require(l, count <= MOST_REGISTERS, "a call has too many arguments")) return 0;
    p->arguments[l->argument_count++] = count;
    while (count--) p->arguments[l->argument_count++] = operand(l, function);
    return start;
}

/* An instruction's fields, a letter each: d, a, b, offset, target, function, primitive and list of
 * arguments. NULL if there is no such instruction. */
static const char *fields_of(uint32_t opcode) {
    static const struct {
        uint8_t first, last;
        const char *fields;
    } forms[] = {
        {UNREACHABLE, UNREACHABLE, ""},     {JUMP, JUMP, "t"},
        {RETURN, RETURN, "a"},              {CALL, CALL, "dfl"},
        {CALL_INDIRECT, CALL_INDIRECT, "dal"}, {TAIL_CALL, TAIL_CALL, "fl"},
        {TAIL_CALL_INDIRECT, TAIL_CALL_INDIRECT, "al"}, {TRAP, TRAP, "fl"},
        {PRIMITIVE, PRIMITIVE, "dpl"},      {MOVE, MOVE, "da"},
        {FRAME, FRAME, "d"},                {LOAD_8, LOAD_64, "dao"},
        {STORE_8, STORE_64, "aob"},         {EXTEND_S, FLOAT_TO_INT, "da"},
        {I32, I32 + SHR_S, "dab"},          {CHECKED_ADD, CHECKED_MUL, "dabt"},
        {I64, I64 + SHR_S, "dab"},          {ADD_F64, DIV_F64, "dab"},
        {NEG_F64, SQRT_F64, "da"},          {COMPARE, COMPARE + LE_F64, "dab"},
        {IF, IF_NOT_LE_F64, "abt"},
    };
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
        if (forms[i].first <= opcode && opcode <= forms[i].last) return forms[i].fields;
    }
    return NULL;
}

/* Reads instruction number `index` of the `count` in `function`. */
static Instruction decode(Loader *l, const Function *function, uint32_t index, uint32_t count) {
    Instruction in = {.opcode = byte(l)};
    const char *field = fields_of(in.opcode);
    if (!require(l, field != NULL, "an instruction does not exist")) return in;
    for (; *field; field++) {
        switch (*field) {
        case 'd': in.d = below(l, function->registers, "a register does not exist"); break;
        case 'a': in.a = operand(l, function); break;
        case 'b': in.b = operand(l, function); break;
        case 'l': in.b = arguments(l, function); break;
        case 'o': in.x = (uint32_t)unfold(number(l)); break;
        case 'f': in.x = below(l, l->program->function_count, "a function does not exist"); break;
        case 'p': in.x = below(l, PRIMITIVE_COUNT, "a primitive does not exist"); break;
        case 't': {
            uint64_t target = index + unfold(number(l));
            require(l, target < count, "a target is outside its function");
            in.x = function->start + (uint32_t)target;
        }
        }
    }
    return in;
}

static bool ends_a_function(uint32_t opcode) {
    return opcode <= RETURN || (TAIL_CALL <= opcode && opcode <= TRAP);
}

static void line_table(Loader *l, Instruction *code, uint32_t count, uint64_t current) {
    while (count > 0) {
        uint32_t run = number(l);
        current += unfold(number(l));
        require(l, 1 <= run && run <= count, "a line table does not cover its code");
        if (!require(l, current <= l->place_count, "a place does not exist")) return;
        for (count -= run; run > 0; run--) code++->place = (uint32_t)current;
    }
}

static void function(Loader *l, Function *f) {
    ubc_program *p = l->program;
    skip_bytes(l);
    f->place = place(l);
    f->is_recursive = below(l, 2, "a function has unknown flags");
    f->parameters = number(l);
    f->registers = below(l, MOST_REGISTERS + 1, "a function has too many registers");
    require(l, f->parameters <= f->registers, "a function has more parameters than registers");
    f->frame_size = below(l, LARGEST_FRAME + 1, "a frame is too large");
    require(l, f->frame_size % 8 == 0, "a frame's size is not a multiple of 8");

    uint32_t count = length(l);
    f->start = l->code_count;
    p->code = grown(l, p->code, &l->code_room, (size_t)f->start + count, sizeof *p->code);
    if (!require(l, count > 0, "a function has no code")) return;
    Instruction *code = &p->code[f->start];
    for (uint32_t i = 0; i < count; i++) code[i] = decode(l, f, i, count);
    l->code_count += count;
    require(l, ends_a_function(code[count - 1].opcode), "a function runs past its end");
    line_table(l, code, count, f->place);
}

static void places(Loader *l) {
    uint32_t file_count = length(l);
    require(l, file_count <= MOST_FILES, "it names too many files");
    for (uint32_t i = 0; i < file_count; i++) skip_bytes(l);

    l->place_count = length(l);
    Place *all = l->program->places = allocate(l, l->place_count, sizeof *all);
    for (uint32_t i = 1; all && i <= l->place_count; i++) {
        all[i].site = below(l, file_count, "a file does not exist") << LINE_BITS;
        all[i].site |= below(l, UINT32_C(1) << LINE_BITS, "a line's number is too large");
        all[i].caller = below(l, i, "a place's caller does not come before it");
    }
}

static void constants_and_data(Loader *l) {
    ubc_program *p = l->program;
    l->constant_count = length(l);
    p->constants = allocate(l, l->constant_count, sizeof *p->constants);
    for (uint32_t i = 0; p->constants && i < l->constant_count; i++) {
        p->constants[i] = unfold(wide_number(l));
    }
    p->data_size = length(l);
    p->data = allocate(l, p->data_size, 1);
    if (p->data) memcpy(p->data, l->file + l->at, p->data_size);
    l->at += p->data_size;
    p->zeros = number(l);
    require(l, (uint64_t)p->data_size + p->zeros <= LARGEST_DATA, "its data is too large");
}

/* A call may come before its callee, so these are checked last. */
static void check_calls(Loader *l) {
    static const uint8_t parameters[PRIMITIVE_COUNT] = {
        [READ] = 3,  [WRITE] = 3,     [EXIT] = 1, [COPY] = 3,    [CLEAR] = 2,
        [CLOSE] = 1, [CALL_SITE] = 1, [OPEN] = 2, [COMMAND] = 1, [CANVAS] = 3,
    };
    const ubc_program *p = l->program;
    for (const Instruction *in = p->code; in < p->code + l->code_count; in++) {
        uint32_t wanted;
        switch (in->opcode) {
        case CALL:
        case TAIL_CALL: wanted = p->functions[in->x].parameters; break;
        case TRAP: wanted = p->functions[in->x].parameters - 1; break;
        case PRIMITIVE: wanted = parameters[in->x]; break;
        default: continue;
        }
        require(l, p->arguments[in->b] == wanted, "a call has the wrong number of arguments");
    }
    require(l, p->functions[p->entry].parameters == 0, "the entry takes arguments");
    require(l, !p->overflow_handler || p->functions[p->overflow_handler - 1].parameters == 1,
            "the overflow handler does not take one argument");
}

static void body(Loader *l) {
    ubc_program *p = l->program;
    places(l);
    constants_and_data(l);
    p->function_count = length(l);
    p->functions = allocate(l, p->function_count, sizeof *p->functions);
    for (uint32_t i = 0; p->functions && i < p->function_count; i++) function(l, &p->functions[i]);
    p->entry = below(l, p->function_count, "the entry does not exist");
    p->overflow_handler =
        below(l, (uint64_t)p->function_count + 1, "the overflow handler does not exist");
    for (uint32_t notes = length(l); notes > 0; notes--) {
        number(l);
        skip_bytes(l);
    }
    if (require(l, l->at == l->size, "bytes follow its end")) check_calls(l);
}

static uint32_t checksum(const uint8_t *bytes, size_t size) {
    uint32_t crc = UINT32_MAX;
    while (size--) {
        crc ^= *bytes++;
        for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? UINT32_C(0xEDB88320) : 0);
    }
    return ~crc;
}

static uint32_t word(Loader *l) {
    uint32_t value = 0;
    for (int shift = 0; shift < 32; shift += 8) value |= (uint32_t)byte(l) << shift;
    return value;
}

static bool header(Loader *l) {
    require(l, l->size >= 4 && memcmp(l->file, "\177UBC", 4) == 0, "it is not bytecode");
    word(l);
    require(l, word(l) == VERSION, "its version is not 1");
    uint32_t body_size = word(l), crc = word(l);
    return require(l, body_size == l->size - HEADER_SIZE, "its length is not the header's") &&
           require(l, crc == checksum(l->file + HEADER_SIZE, body_size), "its checksum is wrong");
}

ubc_program *ubc_load(const void *file, size_t size, ubc_refusal *refusal) {
    Loader l = {.file = file, .size = size};
    if (header(&l) && (l.program = allocate(&l, 0, sizeof *l.program))) body(&l);
    if (!l.refusal.cause) return l.program;
    if (refusal) *refusal = l.refusal;
    ubc_free(l.program);
    return NULL;
}

void ubc_free(ubc_program *program) {
    if (!program) return;
    free(program->places);
    free(program->constants);
    free(program->data);
    free(program->functions);
    free(program->code);
    free(program->arguments);
    free(program);
}
