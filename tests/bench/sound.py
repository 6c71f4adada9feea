"""The modem beside Dire Wolf's `atest`, and in a room."""
import contextlib

from support import BUILD
from test_sound import Sound, decoded_by_atest, decoded_by_us


@contextlib.contextmanager
def recording():
    case = Sound()
    case.setUp()
    try:
        case.record("--cycles 20")
        yield case
    finally:
        case.doCleanups()


def sound():
    with recording() as case:
        case.write("texts", "".join(f"N0CALL>TEST:{case.random.randbytes(40).hex()}\n" for _ in range(200)))
        case.call(case.need("gen_packets"), "-r 24000 -o theirs.wav texts")
        case.call(case.need("gen_packets"), "-n 100 -o ramp.wav")

        def decoded(name):
            return [decoded_by_us(case, name), decoded_by_atest(case, name)]

        yield "Sound | Tilt, dB an octave | Airdex decodes | `atest`"
        yield ["ours, clean", 0, *decoded("a.wav")]
        yield ["`gen_packets -n 100`", 0, *decoded("ramp.wav")]
        for name, source in (("ours", "a.wav"), ("`gen_packets`", "theirs.wav")):
            for tilt in (-1, 0, 1):
                yield [f"{name}, in noise", 6 * tilt, *decoded(case.pass_room(source, tilt, -2, 7, 1.001))]
        yield "Echo against the direct sound, dB | Airdex decodes | `atest`"
        for decibels in (-20, -10, -6, -3, 0):
            yield [decibels, *decoded(case.pass_room("a.wav", 0, 20, 20, 1.001, 10 ** (decibels / 10), 0.4))]
        yield "Samples a second | Times faster than real time"
        yield ["24,000", f"{1 / float(case.call(BUILD / 'bin/bench-frames', 'a.wav').stdout.split()[1]):,.0f}"]
