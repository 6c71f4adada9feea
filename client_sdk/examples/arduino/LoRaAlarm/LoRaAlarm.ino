// A cautious alarm for a boat at anchor, on an SX1262 board that sleeps deeply between packets. It names each ship that
// may come within 500 m in ten minutes. It needs a station with --index motion.
#include <RadioLib.h>
#include <airdex.h>
#include <airdex_boards.h>

using airdex::Board;

// As the station's --frequency 869.525 --lora 7,125.
const airdex::Channel CHANNEL = {869.525F, 7, 125, 5, airdex::TRANSMITTER};
const double LONGITUDE = -74.02;
const double LATITUDE = 40.69;
const uint32_t RESULTS = 8;
const uint32_t RECORD_SIZE = 64;
const uint32_t FIRST_SEARCH_S = 600;
const uint32_t LEAST_DEEP_SLEEP_MS = 5000; // Over a shorter time, starting again costs more than it saves.
const char FIRMWARE[] = __DATE__ " " __TIME__;

typedef airdex::Receiver<SX1262, Board> Receiver;

// All that outlives deep sleep.
static AIRDEX_RETAINED struct {
    uint8_t seal[AIRDEX_SUSPEND_SIZE];
    uint8_t client[AIRDEX_CLIENT_SIZE(0)];
    uint8_t query[AIRDEX_QUERY_MEMORY(RESULTS, RECORD_SIZE, true, AIRDEX_USES_OTHER)];
    uint8_t details[AIRDEX_DETAILS_SIZE(2 * RESULTS, RECORD_SIZE)];
} kept;

static const airdex_format *const formats[] = {&airdex_format_motion, NULL};
static const airdex_approach approach = {600, 0, 0};
static airdex_client *client;
static Receiver *receiver;

static void print_ship(const airdex_query *query, const airdex_result *result)
{
    airdex_encounter encounter;
    const char *name;
    const char *value;
    airdex_query_encounter(query, result, &encounter);
    Serial.print(airdex_query_is_only_possible(query, result) ? "Possible: " : "ALARM: ");
    Serial.print(result->id ? result->id : "?");
    for (uint32_t i = 0; airdex_result_attribute(result, i, &name, &value); i++) {
        Serial.print(" ");
        Serial.print(value ? value : "");
    }
    Serial.print(", metres: ");
    Serial.print(encounter.closest_m, 0);
    Serial.print(", seconds: ");
    Serial.println(encounter.closest_at_s, 0);
}

// Only a complete answer without results is an all-clear.
static void answered(void *, airdex_query *query, const airdex_answer *answer)
{
    airdex_result result;
    for (uint32_t i = 0; airdex_query_result(query, i, &result); i++)
        print_ship(query, &result);
    if (answer->status != AIRDEX_OK) {
        Serial.print("Cannot tell: ");
        Serial.println(airdex_status_name(answer->status));
    } else if (answer->results == 0) {
        Serial.println("All clear");
    }
}

static void start_afresh()
{
    airdex_client_options clock = Receiver::options(formats, Board::SLEEP_CLOCK_PPM);
    airdex_client_init(&client, kept.client, sizeof kept.client, &clock);
    airdex_client_keep_details(client, kept.details, sizeof kept.details, RECORD_SIZE);
    airdex_query_options circle = {};
    circle.x = LONGITUDE;
    circle.y = LATITUDE;
    circle.space = AIRDEX_GLOBE;
    circle.kind = AIRDEX_RADIUS;
    circle.size_m = 500;
    circle.max_results = RESULTS;
    circle.record_size = RECORD_SIZE;
    circle.follow = true;
    circle.answered = answered;
    airdex_alarm alarm = {};
    alarm.cautious = true;
    alarm.soonest_first = true;
    airdex_query *query;
    airdex_query_init(&query, kept.query, sizeof kept.query, &circle);
    airdex_query_alarm(query, &approach, &alarm);
    airdex_client_ask(client, query, Board::milliseconds());
    airdex_client_keep_searching(client, FIRST_SEARCH_S, Board::milliseconds());
    Serial.println("Cannot tell: searching");
}

static void report(int16_t status)
{
    if (status == RADIOLIB_ERR_NONE)
        return;
    Serial.print("Cannot tell: the radio fails with RadioLib's error ");
    Serial.println(status);
}

void setup()
{
    Serial.begin(115200);
    static SX1262 radio(Board::begin());
    static Receiver own(radio);
    receiver = &own;
    report(receiver->begin(CHANNEL));
    if (airdex_client_resume(&client, &kept, sizeof kept, FIRMWARE, Board::milliseconds()) != AIRDEX_OK)
        start_afresh();
}

void loop()
{
    uint32_t doze_ms = Board::RESTARTS ? Receiver::doze_ms(client) : 0;
    if (doze_ms > LEAST_DEEP_SLEEP_MS) {
        report(receiver->switch_off());
        airdex_client_suspend(client, &kept, sizeof kept, FIRMWARE);
        Board::sleep_deeply(doze_ms - Board::START_MS);
    }
    report(receiver->step(client));
    if (receiver->channel_status() != AIRDEX_OK)
        Serial.println(airdex_status_name(receiver->channel_status()));
}
