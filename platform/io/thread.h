/* Starts threads. */
#ifndef ADX_THREAD_H
#define ADX_THREAD_H

#include "platform/text/log.h"

#include <pthread.h>
#include <string.h>

static inline bool adx_thread_start(pthread_t *thread, void *(*work)(void *), void *context, adx_fault *fault)
{
    int error = pthread_create(thread, NULL, work, context);
    if (error)
        adx_fault_set(fault, "cannot start a thread: %s", strerror(error));
    return error == 0;
}

#endif
