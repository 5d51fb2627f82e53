/* The primitives. Every range of bytes is checked here, so that a host can trust its pointers. */
#include <stdlib.h>

#include "program.h"
#include "values.h"

/* A file can make the chain of calls as long as its places times its depth. */
#define LONGEST_CHAIN (UINT32_C(1) << 26)

/* These two give NULL after a fault. */
static uint8_t *bytes_at(Machine *m, uint32_t address, uint32_t size) {
    if (size == 0) return m->memory;
    if ((uint64_t)address + size <= m->frames_end) return m->memory + address;
    fault(m, "a primitive is given bytes outside the memory");
    return NULL;
}

static const char *text_at(Machine *m, uint32_t address) {
    const uint8_t *text = bytes_at(m, address, 1);
    if (text && !memchr(text, 0, m->frames_end - address)) fault(m, "a text has no end");
    return m->outcome.fault ? NULL : (const char *)text;
}

/* Counts the sites of the chain of calls, and stores them unless `sites` is NULL. */
static uint32_t walk_chain(const Machine *m, uint32_t *sites) {
    const ubc_program *p = m->program;
    const uint64_t *link = m->registers + m->function->registers;
    uint32_t count = 0;
    for (uint32_t place = m->at->place;;) {
        for (; place && count < LONGEST_CHAIN; place = p->places[place].caller, count++) {
            if (sites) sites[count] = p->places[place].site;
        }
        if (link == m->entry_link) return count;
        place = call_of(p, *link)->place;
        link += 1 + function_of(p, *link)->registers;
    }
}

/* The chain only adds to an error's report, so without memory for it the report goes on. */
static uint32_t note_chain(Machine *m) {
    free(m->chain);
    m->chain = calloc((size_t)walk_chain(m, NULL) + 1, sizeof *m->chain);
    return m->chain_length = m->chain ? walk_chain(m, m->chain) : 0;
}

/* The primitives that only the host can serve. */
static int32_t ask_host(Machine *m, uint32_t primitive, const uint32_t *argument) {
    const ubc_host *host = &m->host;
    int32_t stream = signed_32(argument[0]);
    uint8_t *buffer;
    const char *text;
    switch (primitive) {
    case READ:
        buffer = bytes_at(m, argument[1], argument[2]);
        if (!buffer || !host->read) return 0;
        /* The count that comes back must not look like a failure. */
        return host->read(host->context, stream, buffer,
                          argument[2] < INT32_MAX ? argument[2] : INT32_MAX);
    case WRITE:
        buffer = bytes_at(m, argument[1], argument[2]);
        return buffer && host->write ? host->write(host->context, stream, buffer, argument[2]) : 0;
    case READY: return !host->ready || host->ready(host->context);
    case CLOCK: return host->clock ? host->clock(host->context) : 0;
    case OPEN:
        text = text_at(m, argument[0]);
        if (!text || argument[1] > UBC_APPEND) return UBC_FAILED;
        return host->open ? host->open(host->context, text, (ubc_mode)argument[1]) : UBC_DENIED;
    case COMMAND:
        text = text_at(m, argument[0]);
        return text && host->command ? host->command(host->context, text) : UBC_DENIED;
    case CANVAS: return UBC_FAILED;
    default: return host->close ? host->close(host->context, stream) : UBC_FAILED;
    }
}

bool ubc_primitive(Machine *m) {
    const uint32_t *operands = &m->program->arguments[m->at->b];
    uint32_t argument[3] = {0};
    for (uint32_t i = 0; i < operands[0]; i++) argument[i] = (uint32_t)value_of(m, operands[i + 1]);

    uint64_t result = 0;
    uint8_t *to, *from;
    switch (m->at->x) {
    case EXIT: m->outcome.status = (int)(argument[0] & 0xFF); return false;
    case HEAP_START: result = m->heap_start; break;
    case HEAP_SIZE: result = m->settings.heap; break;
    case COPY:
        to = bytes_at(m, argument[0], argument[2]);
        from = bytes_at(m, argument[1], argument[2]);
        if (to && from) memmove(to, from, argument[2]);
        break;
    case CLEAR:
        to = bytes_at(m, argument[0], argument[1]);
        if (to) memset(to, 0, argument[1]);
        break;
    case SEED: result = m->settings.seed; break;
    case IS_SEEDED: result = m->settings.is_seeded; break;
    case CALL_DEPTH: result = note_chain(m); break;
    case CALL_SITE: result = argument[0] < m->chain_length ? m->chain[argument[0]] : 0; break;
    default: result = (uint32_t)ask_host(m, m->at->x, argument);
    }
    m->registers[m->at++->d] = result;
    return !m->outcome.fault;
}
