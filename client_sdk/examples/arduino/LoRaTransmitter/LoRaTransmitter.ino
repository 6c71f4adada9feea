// Makes an SX1262 board the transmitter of a station on its USB port. Band, power and duty cycle are yours to check.
//
//     airdex-station FEED --index motion --lora 7,125 --duty 10 --jitter 20 --to kiss:///dev/ttyUSB0
#include <RadioLib.h>
#include <airdex.h>
#include <airdex_boards.h>

using airdex::Board;

// As the station's --lora 7,125.
const airdex::Channel CHANNEL = {869.525F, 7, 125, 5, airdex::TRANSMITTER};
const int8_t POWER_DBM = 14;

typedef airdex::Transmitter<SX1262, Board> Transmitter;

static Transmitter *transmitter;
static bool has_started;

// These are an RNode's frames for a radio that did not start, or could not send. The station logs them, and its
// /healthz fails.
static void report_failure()
{
    const uint8_t frame[] = {0xC0, 0x90, static_cast<uint8_t>(has_started ? 2 : 1), 0xC0};
    Serial.write(frame, sizeof frame);
}

void setup()
{
    Serial.begin(115200);
    static SX1262 radio(Board::begin());
    static Transmitter own(radio);
    transmitter = &own;
    has_started = transmitter->begin(CHANNEL, POWER_DBM) == RADIOLIB_ERR_NONE;
}

void loop()
{
    uint32_t dropped = transmitter->dropped;
    while (Serial.available())
        transmitter->take(static_cast<uint8_t>(Serial.read()));
    if (transmitter->dropped != dropped)
        report_failure();
}
