#include "emu/view/scanner.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "emu/base/clock.h"
#include "emu/view/rewire.h"
#include "emu/view/scan_log.h"
#include "emu/view/thread.h"
#include "lvds/util.h"

#define PUBLISH_INTERVAL_S 0.25
#define NICENESS 10 /* added to the thread's, so that playing and drawing come first */

typedef enum stage { NOT_SCANNED, SCANNED, MEASURED } stage;

struct view_scanner {
    view_input input;
    void (*wake)(void *context);
    void *context;
    pthread_t thread;
    atomic_bool quit;
    atomic_uint number; /* counts the requests that start the scan again */

    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t changed;
    view_scan_request request;
    lvds_frame *new_reference; /* a copy that the thread has yet to take */
    stage wanted, reached;
    view_scan_results results;
};

/* The thread's own. */
typedef struct job {
    view_scanner *scanner;
    unsigned number;
    window_settings settings;
    lvds_frame *reference;
    bool thorough;
    view_decoder *decoder;
    view_scan_log log;
    double next_publication;
} job;

void view_scan_results_release(view_scan_results *results)
{
    free(results->scan);
    free(results->report);
    free(results->index);
    memset(results, 0, sizeof *results);
}

static void move_results(view_scan_results *to, view_scan_results *from)
{
    if (from->scan) {
        free(to->scan);
        to->scan = from->scan;
    }
    if (from->report) {
        free(to->report);
        to->report = from->report;
    }
    if (from->index) {
        free(to->index);
        to->index = from->index;
    }
    memset(from, 0, sizeof *from);
}

static bool is_outdated(void *context)
{
    const job *self = context;
    return atomic_load(&self->scanner->quit) || atomic_load(&self->scanner->number) != self->number;
}

static bool quitting(void *context)
{
    return atomic_load(&((view_scanner *)context)->quit);
}

static void hand_over(job *self, view_scan_results *results)
{
    view_scanner *scanner = self->scanner;
    pthread_mutex_lock(&scanner->lock);
    if (!is_outdated(self))
        move_results(&scanner->results, results);
    pthread_mutex_unlock(&scanner->lock);
    view_scan_results_release(results);
    if (scanner->wake)
        scanner->wake(scanner->context);
}

/* The second time through, only the report is new. */
static void publish(job *self, bool done)
{
    window_report *report = view_decoder_report(self->decoder);
    view_scan_results results = {.report = done ? report : NULL};
    if (report && !self->thorough) {
        results.scan = view_scan_log_copy(&self->log, self->decoder, report);
        results.index = view_decoder_copy_index(self->decoder);
    }
    if (results.scan) {
        int64_t last = view_decoder_frame_at(self->decoder, 1);
        results.scan->frame_count = LVDS_MAX(last + 1, results.scan->frames);
        results.scan->done = done;
    }
    if (!done)
        free(report);
    hand_over(self, &results);
    self->next_publication = emu_now() + PUBLISH_INTERVAL_S;
}

static int take_frame(void *context, const lvds_frame *frame)
{
    job *self = context;
    if (self->thorough)
        return 0;
    int status = view_scan_log_frame(&self->log, frame, self->reference);
    if (status == 0 && emu_now() >= self->next_publication)
        publish(self, false);
    return status;
}

/* A failure is not reported from here: playing meets the same one. */
static void scan(job *self)
{
    lvds_error error;
    int status = self->decoder
                     ? view_decoder_configure(self->decoder, &self->settings, &error)
                     : view_decoder_open(&self->decoder, &self->scanner->input, &self->settings,
                                         (view_cancel){is_outdated, self}, &error);
    if (status < 0 || view_scan_log_open(&self->log, &error) < 0)
        return;
    self->next_publication = emu_now() + PUBLISH_INTERVAL_S;
    view_run run = {0, self->thorough, take_frame, self};
    status = view_decoder_run(self->decoder, &run, &error);
    bool ended = status == 0 || status == LVDS_ERR_INPUT || status == LVDS_ERR_LIMIT;
    if (ended && view_decoder_info(self->decoder).has_frames)
        publish(self, true);
    view_scan_log_release(&self->log);
    view_decoder_rest(self->decoder);
}

/* Records the last job as done, and waits for the next. Returns false to quit. */
static bool next_job(job *self)
{
    view_scanner *scanner = self->scanner;
    pthread_mutex_lock(&scanner->lock);
    if (self->number && !is_outdated(self))
        scanner->reached = self->thorough ? MEASURED : SCANNED;
    pthread_cond_broadcast(&scanner->changed);
    while (scanner->reached >= scanner->wanted && !quitting(scanner))
        pthread_cond_wait(&scanner->changed, &scanner->lock);
    self->number = atomic_load(&scanner->number);
    self->settings = scanner->request.settings;
    self->thorough = scanner->reached == SCANNED;
    if (scanner->new_reference || !scanner->request.reference) {
        free(self->reference);
        self->reference = scanner->new_reference;
        scanner->new_reference = NULL;
    }
    pthread_mutex_unlock(&scanner->lock);
    return !quitting(scanner);
}

static void *run(void *context)
{
    job self = {.scanner = context};
    id_t thread = (id_t)gettid();
    setpriority(PRIO_PROCESS, thread, getpriority(PRIO_PROCESS, thread) + NICENESS);
    while (next_job(&self))
        scan(&self);
    view_decoder_close(&self.decoder);
    free(self.reference);
    return NULL;
}

int view_scanner_open(view_scanner **opened, const view_input *input, void (*wake)(void *context),
                      void *context, lvds_error *error)
{
    view_scanner *self = malloc(sizeof *self);
    if (!self)
        return lvds_fail_memory(error);
    *self = (view_scanner){.input = *input,
                           .wake = wake,
                           .context = context,
                           .lock = PTHREAD_MUTEX_INITIALIZER,
                           .changed = PTHREAD_COND_INITIALIZER};
    self->input.reading.stopped = quitting;
    self->input.reading.context = self;
    int status = view_start_thread(&self->thread, run, self, error);
    if (status < 0)
        free(self);
    *opened = status < 0 ? NULL : self;
    return status;
}

static void start_again(view_scanner *self, const view_scan_request *request)
{
    if (request->reference != self->request.reference) {
        free(self->new_reference);
        self->new_reference = request->reference ? lvds_frame_copy(request->reference) : NULL;
    }
    self->request = *request;
    self->reached = NOT_SCANNED;
    atomic_fetch_add(&self->number, 1);
    view_scan_results_release(&self->results);
}

void view_scanner_exchange(view_scanner *self, const view_scan_request *request,
                           view_scan_results *held)
{
    pthread_mutex_lock(&self->lock);
    if (self->wanted == NOT_SCANNED || request->reference != self->request.reference ||
        !view_settings_equal(&request->settings, &self->request.settings)) {
        start_again(self, request);
        view_scan_results_release(held);
    }
    self->wanted = request->thorough ? MEASURED : SCANNED;
    if (self->reached < self->wanted)
        pthread_cond_broadcast(&self->changed);
    move_results(held, &self->results);
    pthread_mutex_unlock(&self->lock);
}

void view_scanner_await(view_scanner *self)
{
    pthread_mutex_lock(&self->lock);
    while (self->reached < self->wanted)
        pthread_cond_wait(&self->changed, &self->lock);
    pthread_mutex_unlock(&self->lock);
}

void view_scanner_close(view_scanner **scanner)
{
    view_scanner *self = *scanner;
    if (!self)
        return;
    pthread_mutex_lock(&self->lock);
    atomic_store(&self->quit, true);
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
    pthread_join(self->thread, NULL);
    view_scan_results_release(&self->results);
    free(self->new_reference);
    pthread_cond_destroy(&self->changed);
    pthread_mutex_destroy(&self->lock);
    free(self);
    *scanner = NULL;
}
