// Follows the four nearest objects on an SX1262 board, and prints them on Serial.
#include <RadioLib.h>
#include <airdex.h>
#include <airdex_boards.h>

using airdex::Board;

// As the station's --frequency 869.525 --lora 7,125.
const airdex::Channel CHANNEL = {869.525F, 7, 125, 5, airdex::TRANSMITTER};
const double LONGITUDE = -74.02;
const double LATITUDE = 40.69;
const uint32_t K = 4;
const uint32_t RECORD_SIZE = 48;
const uint32_t FIRST_SEARCH_S = 600;

typedef airdex::Receiver<SX1262, Board> Receiver;

static const airdex_format *const formats[] = {&airdex_format_motion, &airdex_format_pack, NULL};
static uint8_t client_memory[AIRDEX_CLIENT_SIZE(0)];
static uint8_t query_memory[AIRDEX_QUERY_MEMORY(K, RECORD_SIZE, true, 0)];
static airdex_client *client;
static Receiver *receiver;

static void answered(void *, airdex_query *query, const airdex_answer *answer)
{
    Serial.println(answer->status == AIRDEX_OK ? "The nearest:" : airdex_status_name(answer->status));
    airdex_result result;
    for (uint32_t i = 0; airdex_query_result(query, i, &result); i++) {
        Serial.print(result.id ? result.id : "?");
        Serial.print(", metres: ");
        Serial.println(result.distance_m, 0);
    }
}

static void report(int16_t status)
{
    if (status == RADIOLIB_ERR_NONE)
        return;
    Serial.print("The radio fails with RadioLib's error ");
    Serial.println(status);
}

void setup()
{
    Serial.begin(115200);
    static SX1262 radio(Board::begin());
    static Receiver own(radio);
    receiver = &own;
    report(receiver->begin(CHANNEL));

    airdex_client_options clock = Receiver::options(formats, Board::SLEEP_CLOCK_PPM);
    airdex_client_init(&client, client_memory, sizeof client_memory, &clock);
    airdex_query_options nearest = {};
    nearest.x = LONGITUDE;
    nearest.y = LATITUDE;
    nearest.space = AIRDEX_GLOBE;
    nearest.k = K;
    nearest.record_size = RECORD_SIZE;
    nearest.follow = true;
    nearest.answered = answered;
    airdex_query *query;
    airdex_query_init(&query, query_memory, sizeof query_memory, &nearest);
    airdex_client_ask(client, query, Board::milliseconds());
    airdex_client_keep_searching(client, FIRST_SEARCH_S, Board::milliseconds());
}

void loop()
{
    report(receiver->step(client));
    if (receiver->channel_status() != AIRDEX_OK)
        Serial.println(airdex_status_name(receiver->channel_status()));
}
