#include "host/key.h"

#include "host/file.h"
#include "host/options.h"
#include "host/text.h"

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

adx_seal adx_seal_load(const char *path)
{
    enum { SIZE = crypto_shorthash_siphash24_KEYBYTES };
    adx_buffer text = {0};
    adx_fault fault;
    const char *guessed;
    size_t size = 0;
    if (!path)
        return (adx_seal){0};
    /* A key typed in place of its file's name must not come back in the message. */
    bool may_be_key = strspn(path, "0123456789abcdefABCDEF") >= SIZE;
    if (!adx_file_read(path, &text, 4096, &fault) || !adx_text_decode(&text, NULL, &guessed, &fault))
        adx_fail("--key %s", may_be_key ? "takes the name of a file that holds the key" : fault.text);
    uint8_t *key = adx_keep(adx_alloc(SIZE, 1));
    bool read =
        sodium_init() >= 0 && sodium_hex2bin(key, SIZE, (char *)text.bytes, text.size, " \t\n", &size, NULL) == 0;
    sodium_memzero(text.bytes, text.size);
    adx_buffer_free(&text);
    if (!read || size != SIZE)
        adx_fail("--key %s: the file must hold 32 hex digits and nothing else; make one with `openssl rand -hex 16`",
                 path);
    return (adx_seal){siphash, key};
}
#else
adx_seal adx_seal_load(const char *path)
{
    if (path)
        adx_refuse("--key needs a build with AIRDEX_WITH_SODIUM");
    return (adx_seal){0};
}
#endif
