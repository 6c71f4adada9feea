/* The thread that builds and the one that sends. */
#include "broadcaster/host/transmitter.h"
#include "platform/io/clock.h"
#include "tests/support/tape.h"

static void *transmit(void *context)
{
    adx_fault fault;
    adx_transmit(context, &fault);
    return NULL;
}

TEST(the_air_goes_on_when_the_cycle_number_wraps)
{
    tape *t = tape_new("", false);
    pthread_t thread;
    t->first_cycle = UINT32_MAX - 3;
    tape_record(t, 1);
    static adx_transmitter transmitter = {.lock = PTHREAD_MUTEX_INITIALIZER, .turn = PTHREAD_COND_INITIALIZER};
    transmitter.host = &t->host;
    transmitter.cycle = adx_cycle_share(&t->cycle);
    transmitter.outputs[transmitter.output_count++] =
        adx_output_open("/dev/null", &(adx_output_options){0}, &(adx_fault){0});
    CHECK_EQUAL(pthread_create(&thread, NULL, transmit, &transmitter), 0);
    for (double end = adx_seconds() + 30; transmitter.buckets < 100 && adx_seconds() < end;)
        adx_sleep(0.001);
    CHECK(transmitter.buckets >= 100);
    adx_stop();
    pthread_join(thread, NULL);
    CHECK(transmitter.cycle.stamp.cycle > 0 && transmitter.cycle.stamp.cycle < INT32_MAX);
    adx_output_close(transmitter.outputs[0]);
    adx_edition_release(transmitter.cycle.shared);
    tape_free(t);
}
