/* What comes from a modem or a gateway. TARGET is "kiss", "serial" or "gateway". */
#include "client_sdk/listener/inputs/modem.h"
#include "airdex.h"
#include "broadcaster/outputs/forwarder.h"
#include "broadcaster/outputs/kiss_frame.h"

#include <stdlib.h>
#include <string.h>

static void require(bool holds)
{
    if (!holds)
        abort();
}

/* Whatever came before it, a sound frame is read. The first byte chooses the room. */
static void read_kiss(const uint8_t *input, size_t size)
{
    static const uint8_t sound[ADX_BUCKET_MIN] = {ADX_SYNC, ADX_KISS_END, ADX_KISS_ESCAPE};
    static uint8_t memory[AIRDEX_CLIENT_SIZE(0)];
    uint8_t frame[ADX_KISS_FRAME_MAX];
    size_t room = AIRDEX_KISS_SIZE(ADX_BUCKET_MIN) + 4 * (size_t)input[0];
    airdex_kiss kiss = {malloc(room), room, 0, 0};
    airdex_client *client;
    airdex_client_init(&client, memory, sizeof memory, &(airdex_client_options){.formats = airdex_format_list()});
    airdex_client_hear_kiss(client, &kiss, input + 1, size - 1, 1);
    airdex_client_hear_kiss(client, &kiss, (const uint8_t[]){ADX_KISS_END}, 1, 2);
    uint32_t before = airdex_client_counters(client).tuning;
    airdex_client_hear_kiss(client, &kiss, frame, adx_kiss_frame(NULL, sound, sizeof sound, frame), 3);
    require(airdex_client_counters(client).tuning == before + 1);
    free(kiss.buffer);
}

int LLVMFuzzerTestOneInput(const uint8_t *input, size_t size)
{
    adx_forwarder_message message;
    size_t at;
    if (size == 0)
        return 0;
    if (strcmp(TARGET, "kiss") == 0) {
        read_kiss(input, size);
    } else if (strcmp(TARGET, "serial") == 0) {
        size_t found = adx_find_bucket(input, size, &(adx_seal){0}, &at);
        require(at + found <= size && (found > 0 || size - at < ADX_BUCKET_MAX));
    } else if (adx_forwarder_read(input, size, &message)) {
        require(message.outcome < ADX_TX_OUTCOMES);
    }
    return 0;
}
