/* Stands in for RadioLib: the few calls that the port makes, as the commands of the chip's data sheet. */
#pragma once
#include <Arduino.h>
#include <SPI.h>
#include <initializer_list>

#define RADIOLIB_ERR_NONE 0

struct Module {
    uint32_t nss, dio1, reset, busy;
    SPIClass &spi;

    Module(uint32_t select_pin, uint32_t dio1_pin, uint32_t reset_pin, uint32_t busy_pin, SPIClass &bus)
        : nss(select_pin), dio1(dio1_pin), reset(reset_pin), busy(busy_pin), spi(bus)
    {
    }
};

class SX1262
{
  public:
    explicit SX1262(Module *pins) : module(*pins)
    {
    }

    int16_t begin(float mhz, float khz, uint8_t sf, uint8_t cr, uint8_t sync, int8_t, uint16_t symbols,
                  float tcxo_volts)
    {
        uint32_t steps = static_cast<uint32_t>(static_cast<double>(mhz) * (1 << 20));
        bandwidth_khz = khz;
        spreading_factor = sf;
        coding_rate = cr;
        preamble = symbols;
        digitalWrite(module.reset, HIGH);
        if (tcxo_volts > 0)
            send({0x97, 2, 0, 1, 0x40});
        send({0x8A, 1});
        send({0x9D, 1});
        send({0x86, steps >> 24, steps >> 16, steps >> 8, steps});
        send({0x0D, 7, 0x40, (sync & 0xF0U) | 4, (sync & 0x0FU) << 4 | 4});
        return forceLDRO(static_cast<float>(1 << sf) / khz >= 16);
    }

    int16_t forceLDRO(bool is_on)
    {
        return send({0x8B, spreading_factor,
                     bandwidth_khz > 300   ? 6U
                     : bandwidth_khz > 200 ? 5U
                                           : 4U,
                     coding_rate - 4, is_on});
    }

    unsigned long getTimeOnAir(size_t size) const
    {
        size_t symbols = preamble + 13 + coding_rate * ((8 * size + 44) / (4 * spreading_factor - 8) + 1);
        return static_cast<unsigned long>(static_cast<float>(symbols << spreading_factor) * 1000 / bandwidth_khz);
    }

    void setPacketReceivedAction(void (*action)())
    {
        attachInterrupt(module.dio1, action, RISING);
    }

    void setPacketSentAction(void (*action)())
    {
        setPacketReceivedAction(action);
    }

    int16_t sleep()
    {
        send({0x84, 4});
        delay(1);
        return 0;
    }

    int16_t startReceive()
    {
        prepare(255, 2);
        return send({0x82, 0xFF, 0xFF, 0xFF});
    }

    int16_t startTransmit(const uint8_t *bytes, size_t size)
    {
        prepare(static_cast<uint32_t>(size), 1);
        send({0x0E, 0}, bytes, nullptr, size);
        return send({0x83, 0, 0, 0});
    }

    int16_t finishTransmit()
    {
        send({0x02, 0xFF, 0xFF});
        return send({0x80, 0});
    }

    uint32_t getIrqFlags()
    {
        uint8_t bytes[2];
        send({0x12, 0}, nullptr, bytes, 2);
        return bytes[0] << 8 | bytes[1];
    }

    size_t getPacketLength()
    {
        uint8_t size;
        send({0x13, 0}, nullptr, &size, 1);
        return size;
    }

    int16_t readData(uint8_t *bytes, size_t size)
    {
        send({0x1E, 0, 0}, nullptr, bytes, size);
        return send({0x02, 0xFF, 0xFF});
    }

  private:
    Module &module;
    float bandwidth_khz = 0;
    uint32_t spreading_factor = 0, coding_rate = 0, preamble = 0;

    int16_t send(std::initializer_list<uint32_t> head, const uint8_t *out = nullptr, uint8_t *in = nullptr,
                 size_t size = 0)
    {
        while (digitalRead(module.busy))
            continue;
        digitalWrite(module.nss, LOW);
        for (uint32_t byte : head)
            module.spi.transfer(static_cast<uint8_t>(byte));
        for (size_t i = 0; i < size; i++) {
            uint8_t byte = module.spi.transfer(out ? out[i] : 0);
            if (in)
                in[i] = byte;
        }
        digitalWrite(module.nss, HIGH);
        return 0;
    }

    /* Wakes the chip, and has one flag raise DIO1. */
    void prepare(uint32_t size, uint32_t flag)
    {
        digitalWrite(module.nss, LOW);
        digitalWrite(module.nss, HIGH);
        send({0x80, 0});
        send({0x08, 0x02, 0x73, 0, flag, 0, 0, 0, 0});
        send({0x02, 0xFF, 0xFF});
        send({0x8C, preamble >> 8, preamble, 0, size, 1, 0});
    }
};
