#include "tracker/agent.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <time.h>

#include "capture/capture.h"
#include "capture/control.h"
#include "malloc/observer.h"

#define TICK_NS 50000000L

static pthread_t thread;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t stop_asked = PTHREAD_COND_INITIALIZER;
static bool is_running, should_stop, is_serving;
static hl_job job;
static void (*ruby_signal_handler)(int);

static void (*handler_of(int signal))(int) {
    struct sigaction action;
    if (sigaction(signal, NULL, &action) != 0 || action.sa_handler == SIG_IGN) return SIG_DFL;
    return action.sa_handler;
}

/* Finds Ruby's signal handler. Ruby installs the same one for all these signals, except any that the parent process had
 * set to be ignored. So it is the first handler that two neighbours in the list share. */
static void find_signal_handler(void) {
    static const int SIGNALS[] = {SIGALRM, SIGUSR1, SIGUSR2, SIGTERM, SIGHUP};
    for (size_t i = 1; i < HL_COUNT_OF(SIGNALS) && !ruby_signal_handler; i++) {
        void (*handler)(int) = handler_of(SIGNALS[i]);
        if (handler != SIG_DFL && handler == handler_of(SIGNALS[i - 1])) ruby_signal_handler = handler;
    }
}

void hl_agent_prepare(void (*serve)(void *)) {
    job.run = serve;
    hl_job_prepare(&job);
    find_signal_handler();
}

void hl_agent_schedule_serve(void) { hl_job_trigger(&job); }

void hl_agent_set_serving(bool is_on) { __atomic_store_n(&is_serving, is_on, __ATOMIC_RELAXED); }

bool hl_agent_is_serving(void) { return __atomic_load_n(&is_serving, __ATOMIC_RELAXED); }

/* Makes the main thread check its interrupts, even in the middle of a sleep or a select.
 * Ruby's handler only queues the signal and wakes the main thread, and is safe on any thread. SIGVTALRM cannot be
 * trapped, so nothing of the program's runs for it. No signal is sent, so no system call is cut short. */
static void wake_main_thread(void) {
    if (ruby_signal_handler) ruby_signal_handler(SIGVTALRM);
}

static void tick(void) {
    hl_capture_header->heartbeat_ms = hl_wall_clock_ms();
    if (!hl_control_has_work_for_vm() || hl_agent_is_serving()) return;
    hl_agent_schedule_serve();
    wake_main_thread();
}

static void *run(void *unused) {
    pthread_mutex_lock(&lock);
    while (!should_stop) {
        tick();
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_sec += (until.tv_nsec + TICK_NS) / 1000000000L;
        until.tv_nsec = (until.tv_nsec + TICK_NS) % 1000000000L;
        pthread_cond_timedwait(&stop_asked, &lock, &until);
    }
    pthread_mutex_unlock(&lock);
    return unused;
}

void hl_agent_start(void) {
    if (is_running) return;
    int saved_errno = errno;
    should_stop = false;
    /* The thread inherits this mask, so the program's signals never land on it. */
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    hl_malloc_suspend();
    is_running = pthread_create(&thread, NULL, run, NULL) == 0;
    hl_malloc_resume();
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    errno = saved_errno;
}

void hl_agent_stop(void) {
    if (!is_running) return;
    pthread_mutex_lock(&lock);
    should_stop = true;
    pthread_cond_signal(&stop_asked);
    pthread_mutex_unlock(&lock);
    pthread_join(thread, NULL);
    is_running = false;
}

void hl_agent_after_fork(void) {
    is_running = is_serving = false;
    lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    stop_asked = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
}
