/* Whether a packet is a whole bucket, and under a key, whether the station made it and when. */
#include "client_sdk/link/internal.h"

/* Noise can make one bucket look keyed or unkeyed. So many failures in a row, with no header ever heard, are not noise.
 */
enum { FAILURES_OF_A_WRONG_KEY = 16 };

bool adx_link_unwrap(adx_link *link, const uint8_t *bucket, size_t size, adx_frame *frame, airdex_status *status)
{
    const adx_link_options *options = &link->options;
    bool has_key = options->siphash != NULL;
    if (!adx_frame_read(bucket, size, frame))
        return false;
    if (frame->keyed == has_key && adx_frame_intact(bucket, size, options->siphash, options->key)) {
        link->failed_tags = 0;
        return true;
    }
    if ((!has_key && !frame->keyed) || link->has_stamp)
        return false;
    if (link->failed_tags == FAILURES_OF_A_WRONG_KEY)
        *status = AIRDEX_WRONG_KEY;
    else
        link->failed_tags++;
    return false;
}

static bool has_tag_for(const adx_link *link, const uint8_t *bucket, size_t size, uint64_t run, uint32_t cycle)
{
    uint32_t tag = adx_frame_tag(bucket, size, link->options.siphash, link->options.key, run, cycle);
    return tag == adx_load32(bucket + size - ADX_CHECK_BYTES, ADX_CHECK_BYTES);
}

static bool is_bound(const adx_link *link, const uint8_t *bucket, size_t size, uint32_t cycle)
{
    return has_tag_for(link, bucket, size, link->stamp.run, cycle);
}

static bool is_earlier(const adx_stamp *stamp, const adx_stamp *other)
{
    if (stamp->run != other->run)
        return stamp->run < other->run;
    return stamp->cycle - other->cycle > INT32_MAX;
}

static bool is_replayed(const adx_link *link, const uint8_t *bucket, size_t size, const adx_stamp *stamp)
{
    if (link->has_stamp && is_earlier(stamp, &link->stamp))
        return true;
    return !has_tag_for(link, bucket, size, stamp->run, stamp->cycle);
}

const struct adx_authenticator adx_keyed_authenticator = {.is_bound = is_bound, .is_replayed = is_replayed};
