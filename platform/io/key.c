#include "platform/io/key.h"

#include "platform/io/file.h"

#include "platform/text/text.h"

#if AIRDEX_WITH_SODIUM
#include <sodium.h>
#include <string.h>

static uint64_t siphash(const void *key, const uint8_t *bytes, size_t size)
{
    uint8_t digest[crypto_shorthash_siphash24_BYTES];
    uint64_t number = 0;
    crypto_shorthash_siphash24(digest, bytes, size, key);
    for (size_t i = sizeof digest; i-- > 0;)
        number = number << 8 | digest[i];
    return number;
}

bool adx_seal_load(const char *path, adx_seal *seal, adx_fault *fault)
{
    enum { SIZE = crypto_shorthash_siphash24_KEYBYTES };
    adx_buffer text = {0};
    const char *guessed;
    size_t size = 0;
    *seal = (adx_seal){0};
    if (!path)
        return true;
    /* A key typed in place of its file's name must not come back in the message. */
    bool may_be_key = strspn(path, "0123456789abcdefABCDEF") >= SIZE;
    if (!adx_file_read(path, &text, 4096, fault) || !adx_text_decode(&text, NULL, &guessed, fault))
        return adx_fault_set(fault, "--key %s",
                             may_be_key ? "takes the name of a file that holds the key" : fault->text);
    uint8_t *key = adx_keep(adx_alloc(SIZE, 1));
    bool read =
        sodium_init() >= 0 && sodium_hex2bin(key, SIZE, (char *)text.bytes, text.size, " \t\n", &size, NULL) == 0;
    sodium_memzero(text.bytes, text.size);
    adx_buffer_free(&text);
    if (!read || size != SIZE)
        return adx_fault_set(
            fault, "--key %s: the file must hold 32 hex digits and nothing else; make one with `openssl rand -hex 16`",
            path);
    *seal = (adx_seal){siphash, key};
    return true;
}
#else
bool adx_seal_load(const char *path, adx_seal *seal, adx_fault *fault)
{
    if (path)
        return adx_usage_error(fault, "--key needs a build with AIRDEX_WITH_SODIUM");
    *seal = (adx_seal){0};
    return true;
}
#endif
