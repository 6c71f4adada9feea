/* Broadcasts three boats for ten minutes, and writes the buckets to standard output. Try it with:
 *
 *     cc boats.c -o boats $(pkg-config --cflags --libs airdex-broadcaster)
 *     ./boats | airdex-listen --from - --lon 10.5 --lat 54.6 --knn 2 --follow */
#include <airdex_broadcaster.h>
#include <stdio.h>
#include <time.h>

int main(void)
{
    static const char *const ids[] = {"anna", "berta", "clara"};
    airdex_broadcaster_options options = {.index = "motion", .slot_ns = 1000000000, .ttl_ms = 60000, .stale_ms = 60000};
    airdex_broadcaster *broadcaster = NULL;
    int64_t start_ms = (int64_t)time(NULL) * 1000;
    airdex_status status = airdex_broadcaster_new(&broadcaster, &options, start_ms);

    /* A real station would wait for each slot, and put whatever its receiver has heard meanwhile. */
    for (int second = 0; second < 600 && status == AIRDEX_OK; second++) {
        airdex_broadcaster_advance(broadcaster, start_ms + second * 1000);
        int boat = second % 3;
        airdex_object fix = {.id = ids[boat], .x = 10.5 + 0.002 * boat, .y = 54.59 + 0.00004 * second};
        airdex_broadcaster_put(broadcaster, &fix);

        airdex_bucket bucket;
        status = airdex_broadcaster_take(broadcaster, &bucket);
        if (status == AIRDEX_OK)
            fwrite(bucket.bytes, bucket.size, 1, stdout);
    }
    airdex_broadcaster_free(broadcaster);
    return status != AIRDEX_OK;
}
