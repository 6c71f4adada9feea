/* The receive loop for a client whose radio is a microphone. */
#include "client_sdk/ports/sound/tones.h"

/* How many of the samples come before a tick. */
static size_t samples_before(uint32_t tick, uint32_t now, size_t count)
{
    int32_t ahead = (int32_t)(tick - now);
    return ahead > 0 ? ADX_MIN((size_t)ahead, count) : 0;
}

airdex_status airdex_client_hear_sound(airdex_client *client, airdex_demodulator *demodulator, const int16_t *samples,
                                       size_t count, uint32_t now)
{
    airdex_status status = AIRDEX_OK;
    for (airdex_wake wake; count > 0 && airdex_client_next(client, &wake);) {
        const uint8_t *bucket;
        size_t size = 0;
        size_t taken = wake.doze ? samples_before(wake.at, now, count) : 0;
        if (taken > 0)
            airdex_demodulator_restart(demodulator);
        else
            taken =
                airdex_demodulator_read(demodulator, samples, samples_before(wake.until, now, count), &bucket, &size);
        samples += taken;
        count -= taken;
        now += (uint32_t)taken;
        if (size > 0) {
            airdex_status heard = airdex_client_hear(client, bucket, size, now);
            status = status == AIRDEX_OK ? heard : status;
        } else if ((int32_t)(now - wake.until) >= 0) {
            airdex_client_miss(client, now);
        }
    }
    return status;
}
