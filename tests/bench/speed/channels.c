/* Sends random numbers through a pipeline of four coroutines. A 0 ends the stream.
 * `setcontext` calls the kernel, so it only starts each; `_longjmp` does the switching. */
#undef _FORTIFY_SOURCE /* which forbids jumps between stacks */
#include <setjmp.h>
#include <ucontext.h>

#include "common.h"

enum { PROCESSES = 4, RING = 8, STACK_BYTES = 1 << 16 };

struct process {
    ucontext_t start;
    jmp_buf state;
    bool started;
    int number;
};

struct channel {
    struct process *waiting;
};

static struct process processes[PROCESSES], *ready[RING], *running;
static unsigned first, last;
static struct channel raw, kept, scaled;

static void wake(struct process *process) { ready[last++ % RING] = process; }

static _Noreturn void run_next(void) {
    if (first == last) exit(EXIT_SUCCESS);
    running = ready[first++ % RING];
    if (running->started) _longjmp(running->state, 1);
    running->started = true;
    setcontext(&running->start);
    abort();
}

static void wait_on(struct channel *channel) {
    channel->waiting = running;
    if (_setjmp(running->state) == 0) run_next();
}

static struct process *release(struct channel *channel) {
    struct process *partner = channel->waiting;
    channel->waiting = NULL;
    wake(partner);
    return partner;
}

static void send(struct channel *channel, int number) {
    if (channel->waiting != NULL) {
        release(channel)->number = number;
    } else {
        running->number = number;
        wait_on(channel);
    }
}

static int receive(struct channel *channel) {
    if (channel->waiting != NULL) return release(channel)->number;
    wait_on(channel);
    return running->number;
}

static void source(void) {
    int seed = 1;
    for (int n = read_int(); n > 0; n--) send(&raw, next_random(&seed));
    send(&raw, 0);
    run_next();
}

static void filter(void) {
    for (int number; (number = receive(&raw)) > 0;) {
        if (number % 3 != 0) send(&kept, number);
    }
    send(&kept, 0);
    run_next();
}

static void scale(void) {
    for (int number; (number = receive(&kept)) > 0;) send(&scaled, number % 1000 + 1);
    send(&scaled, 0);
    run_next();
}

static void sink(void) {
    int digest = 0;
    for (int number; (number = receive(&scaled)) > 0;) digest = (digest * 31 + number) % 1000003;
    printf("%d\n", digest);
    run_next();
}

static void spawn(struct process *process, void (*body)(void)) {
    getcontext(&process->start);
    process->start.uc_stack = (stack_t){.ss_sp = allocate(STACK_BYTES), .ss_size = STACK_BYTES};
    makecontext(&process->start, body, 0);
    wake(process);
}

int main(void) {
    void (*const bodies[PROCESSES])(void) = {source, filter, scale, sink};
    for (int i = 0; i < PROCESSES; i++) spawn(&processes[i], bodies[i]);
    run_next();
}
