/* Follows the four nearest objects through a KISS modem on uart1, and prints them on the console. */
#include <airdex.h>
#include <zephyr/drivers/uart.h>
#include <zephyr/kernel.h>

enum { K = 4, RECORD_SIZE = 32, BUCKET_SIZE = 256 };

K_MSGQ_DEFINE(received, 1, 2 * BUCKET_SIZE, 1);

static void on_bytes(const struct device *modem, void *context)
{
    uint8_t byte;
    ARG_UNUSED(context);
    uart_irq_update(modem); /* From Zephyr 4.5 on, it returns nothing. */
    while (uart_irq_rx_ready(modem) > 0 && uart_fifo_read(modem, &byte, 1) == 1)
        k_msgq_put(&received, &byte, K_NO_WAIT);
}

static void answered(void *context, airdex_query *query, const airdex_answer *answer)
{
    airdex_result result;
    ARG_UNUSED(context);
    printk("%s\n", airdex_status_name(answer->status));
    for (uint32_t i = 0; airdex_query_result(query, i, &result); i++)
        printk("%s, %u m\n", result.id ? result.id : "?", (unsigned)result.distance_m);
}

static k_timeout_t until(uint32_t tick)
{
    int32_t left_ms = (int32_t)(tick - k_uptime_get_32());
    return K_MSEC(MAX(left_ms, 0));
}

static void follow(airdex_client *client)
{
    static uint8_t frame[AIRDEX_KISS_SIZE(BUCKET_SIZE)];
    airdex_kiss kiss = {.buffer = frame, .capacity = sizeof frame};
    airdex_wake wake;
    uint8_t byte;
    while (airdex_client_next(client, &wake)) {
        if (wake.doze && (int32_t)(wake.at - k_uptime_get_32()) > 0) {
            /* A board on a battery would switch the modem off here. */
            k_sleep(until(wake.at));
            k_msgq_purge(&received);
            kiss.used = kiss.state = 0;
        }
        if (k_msgq_get(&received, &byte, until(wake.until)) == 0)
            airdex_client_hear_kiss(client, &kiss, &byte, 1, k_uptime_get_32());
        else
            airdex_client_miss(client, k_uptime_get_32());
    }
}

int main(void)
{
    static const airdex_format *const formats[] = {&airdex_format_motion, &airdex_format_pack, NULL};
    static uint8_t client_memory[AIRDEX_CLIENT_SIZE(0)];
    static uint8_t query_memory[AIRDEX_QUERY_MEMORY(K, RECORD_SIZE, true, 0)];
    const struct device *modem = DEVICE_DT_GET(DT_NODELABEL(uart1));
    airdex_client_options clock = {.formats = formats, .tick_hz = 1000, .tolerance_ppm = 200, .jitter_ticks = 50};
    airdex_query_options nearest = {
        .x = 13.4, .y = 52.52, .k = K, .record_size = RECORD_SIZE, .follow = true, .answered = answered};
    airdex_client *client;
    airdex_query *query;
    if (!device_is_ready(modem) || uart_irq_callback_user_data_set(modem, on_bytes, NULL) != 0) {
        printk("uart1 is not ready, or has no interrupts\n");
        return 0;
    }
    uart_irq_rx_enable(modem);
    airdex_client_init(&client, client_memory, sizeof client_memory, &clock);
    airdex_query_init(&query, query_memory, sizeof query_memory, &nearest);
    airdex_client_ask(client, query, k_uptime_get_32());
    airdex_client_keep_searching(client, 600, k_uptime_get_32());
    follow(client);
    return 0;
}
