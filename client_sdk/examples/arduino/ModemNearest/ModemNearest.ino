// Follows the four nearest objects through a KISS modem on Serial1, and prints them on Serial.
#include <airdex.h>

const double LONGITUDE = 13.4;
const double LATITUDE = 52.52;
const uint32_t K = 4;
const uint32_t RECORD_SIZE = 32;
const size_t BUCKET_SIZE = 256;

static const airdex_format *const formats[] = {&airdex_format_motion, &airdex_format_pack, NULL};
static uint8_t client_memory[AIRDEX_CLIENT_SIZE(0)];
static uint8_t query_memory[AIRDEX_QUERY_MEMORY(K, RECORD_SIZE, true, 0)];
static uint8_t frame[AIRDEX_KISS_SIZE(BUCKET_SIZE)];
static airdex_kiss kiss = {frame, sizeof frame, 0, 0};
static airdex_client *client;

static void answered(void *, airdex_query *query, const airdex_answer *answer)
{
    Serial.println(airdex_status_name(answer->status));
    airdex_result result;
    for (uint32_t i = 0; airdex_query_result(query, i, &result); i++) {
        Serial.print(result.id ? result.id : "?");
        Serial.print(", metres: ");
        Serial.println(result.distance_m);
    }
}

void setup()
{
    Serial.begin(115200);
    Serial1.begin(115200);

    airdex_client_options clock = {};
    clock.formats = formats;
    clock.tick_hz = 1000;
    clock.tolerance_ppm = 200;
    clock.jitter_ticks = 50;
    airdex_client_init(&client, client_memory, sizeof client_memory, &clock);

    airdex_query_options nearest = {};
    nearest.x = LONGITUDE;
    nearest.y = LATITUDE;
    nearest.k = K;
    nearest.record_size = RECORD_SIZE;
    nearest.follow = true;
    nearest.answered = answered;
    airdex_query *query;
    airdex_query_init(&query, query_memory, sizeof query_memory, &nearest);
    airdex_client_ask(client, query, millis());
    airdex_client_keep_searching(client, 600, millis());
}

// Until wake.at, a board on a battery would switch the modem off and sleep. This one only drops what comes.
void loop()
{
    airdex_wake wake;
    airdex_client_next(client, &wake);
    bool is_dozing = wake.doze && (int32_t)(millis() - wake.at) < 0;
    if (Serial1.available()) {
        uint8_t byte = Serial1.read();
        if (is_dozing)
            kiss.used = kiss.state = 0;
        else
            airdex_client_hear_kiss(client, &kiss, &byte, 1, millis());
    } else if ((int32_t)(millis() - wake.until) >= 0) {
        airdex_client_miss(client, millis());
    }
}
