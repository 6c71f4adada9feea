/* bench-flood PORT SECONDS [UPDATES_A_SECOND]: moves 100,000 objects over OSC bundles on loopback, and prints how many
 * datagrams and messages it sent.
 *
 * Object i lives at (i % 316, i / 316) times 100 m, and at version v is (7i + 13v) % 41 m east of there. At a given
 * rate, reports name their version, every tenth object comes and goes, and every hundredth datagram is malformed.
 * Without one, it sends bare moves as fast as it can. */
#include "index_formats/memory/buffer.h"
#include "platform/io/clock.h"
#include "platform/net/udp.h"

#include <err.h>
#include <lo/lo.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { OBJECTS = 100000, ROW = 316, BUNDLE = 25, BUNDLES = OBJECTS / BUNDLE, VERSIONS = 4, BATCH = 20, ROOM = 1472 };

typedef struct {
    uint8_t bytes[ROOM];
    size_t size;
} datagram;

static void write_bundle(datagram *out, int first, int version, bool rough)
{
    lo_bundle bundle = lo_bundle_new(LO_TT_IMMEDIATE);
    for (int i = first; i < first + BUNDLE; i++) {
        lo_message message = lo_message_new();
        bool gone = rough && i % 10 == 0 && (i / 10 + version) % 2;
        int row = i / ROW;
        lo_message_add_int32(message, i);
        if (!gone)
            lo_message_add(message, "dd", i % ROW * 100.0 + (7 * i + 13 * version) % 41, row * 100.0);
        if (!gone && rough)
            lo_message_add(message, "si", "v", version);
        lo_bundle_add_message(bundle, gone ? "/airdex/del" : "/airdex/set", message);
    }
    if (lo_bundle_length(bundle) > ROOM)
        errx(1, "a bundle is too long");
    lo_bundle_serialise(bundle, out->bytes, &out->size);
    lo_bundle_free_recursive(bundle);
}

int main(int argc, char **argv)
{
    adx_address to;
    adx_fault fault = {"give a port, seconds and perhaps a rate"};
    int fd = argc > 2 && adx_address_parse(argv[1], &to, &fault) ? adx_udp_sender(&to, NULL, 0, &fault) : -1;
    if (fd < 0)
        errx(1, "%s", fault.text);
    double rate = argc > 3 ? strtod(argv[3], NULL) : 0;
    datagram *prepared = adx_alloc((size_t)VERSIONS * BUNDLES, sizeof *prepared);
    for (int n = 0; n < VERSIONS * BUNDLES && rate == 0; n++)
        write_bundle(&prepared[n], n % BUNDLES * BUNDLE, n / BUNDLES, false);
    long sent = 0;
    long malformed = 0;
    double began = adx_seconds();
    for (; adx_seconds() < began + strtod(argv[2], NULL); sent += BATCH) {
        struct mmsghdr messages[BATCH];
        struct iovec vectors[BATCH];
        for (long i = 0, n = sent; i < BATCH; i++, n++) {
            datagram *d = &prepared[n % ((long)VERSIONS * BUNDLES)];
            if (rate > 0)
                write_bundle(d, (int)(n % BUNDLES) * BUNDLE, (int)(n / BUNDLES), true);
            vectors[i] = (struct iovec){d->bytes, d->size};
            messages[i].msg_hdr = (struct msghdr){&to.at, to.size, &vectors[i], 1};
        }
        if (sendmmsg(fd, messages, BATCH, 0) != BATCH)
            errx(1, "cannot send");
        if (rate > 0 && sent % 100 == 0)
            malformed += sendto(fd, "/airdex/set\0,b\0", 16, 0, (struct sockaddr *)&to.at, to.size) > 0;
        if (rate > 0)
            adx_sleep_until((int64_t)((began + (double)(sent + BATCH) * BUNDLE / rate) * 1e9));
    }
    printf("%ld %ld %g\n", sent + malformed, sent * BUNDLE + malformed, adx_seconds() - began);
    free(prepared);
    return 0;
}
