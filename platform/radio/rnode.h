/* An RNode: a LoRa board with the firmware of that name. It speaks KISS with commands of its own, and its radio is off
 * until it is told its settings. */
#ifndef ADX_RNODE_H
#define ADX_RNODE_H

#include "platform/radio/lora.h"

/* Gives the settings the preamble and the optimisation for low rates that the firmware chooses for them. */
void adx_rnode_adapt(adx_lora *lora);
/* How far a packet may be off its slot, since the firmware waits for a random time before each. */
double adx_rnode_jitter_s(const adx_lora *lora);
/* What is wrong, if a KISS frame is an RNode's report of an error; otherwise NULL. */
const char *adx_rnode_error_in(const uint8_t *frame, size_t size);

/* Keeps one RNode set up. */
typedef struct {
    const char *name; /* For the log. */
    adx_lora lora;
    double frequency_mhz;
    unsigned power_dbm;

    /* These are zeroed whenever its port is opened. */
    struct {
        int64_t asked_ns, answered_ns, error_ns;
        const char *error;
        bool is_on, is_raw;
    } link;
    unsigned logged_power_dbm; /* Plus one. */
} adx_rnode;

/* `lora` is the text of --lora. A frequency of 0 is not set, and a power below 0 is the default. */
bool adx_rnode_init(adx_rnode *rnode, const char *name, const char *lora, double frequency_mhz, double power_dbm,
                    adx_fault *fault);
void adx_rnode_reset(adx_rnode *rnode);
/* Call it often. Now and then it writes the settings, until they have been taken, and after that asks for the state. */
void adx_rnode_tend(adx_rnode *rnode, int fd, int64_t now_ns);
/* For a caller that has dozed, and so has not asked it anything for a while. */
void adx_rnode_excuse_silence(adx_rnode *rnode, int64_t now_ns);
/* Takes a KISS frame that the RNode sent. */
void adx_rnode_take(adx_rnode *rnode, const uint8_t *frame, size_t size, int64_t now_ns);
/* Whether it has taken its settings, and still answers. */
bool adx_rnode_is_ready(const adx_rnode *rnode, int64_t now_ns);
/* Why it may not be on air, or NULL. */
const char *adx_rnode_trouble(const adx_rnode *rnode, int64_t now_ns);

#endif
