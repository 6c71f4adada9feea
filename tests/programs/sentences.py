"""Writes what receivers say: AIS in NMEA, BaseStation's lines and Cursor-on-Target's events."""
import functools
import time


def sentence(body):
    return f"{body}*{functools.reduce(lambda a, c: a ^ ord(c), body[1:], 0):02X}\r\n"


def text(words, count):
    return [(6, ord(c) % 64) for c in words.ljust(count, "@")]


def aivdm(fields, bits, talker="AI", sequence="", width=60):
    """Fields are pairs of a width and a value, and the rest of the message is zeros."""
    digits = "".join(format(value % (1 << size), f"0{size}b") for size, value in fields).ljust(bits + -bits % 6, "0")
    payload = "".join(chr(n + (48 if n < 40 else 56)) for n in (int(digits[i:i + 6], 2) for i in range(0, len(digits), 6)))
    parts = [payload[i:i + width] for i in range(0, len(payload), width)]
    return [sentence(f"!{talker}VDM,{len(parts)},{n},{sequence},A,{part},{-bits % 6 if n == len(parts) else 0}") for n, part in enumerate(parts, 1)]


def ship(mmsi, lon, lat, knots=0, course=0, kind=1):
    movement = [(10, round(knots * 10)), (1, 0), (28, round(lon * 600000)), (27, round(lat * 600000)), (12, round(course * 10)), (9, 511)]
    return aivdm([(6, kind), (2, 0), (30, mmsi), (12 if kind == 1 else 8, 0)] + movement, 168)[0]


def voyage(mmsi, name, **more):
    return aivdm([(6, 5), (2, 0), (30, mmsi), (32, 0)] + text("CALL", 7) + text(name, 20) + [(8, 70), (9, 100), (9, 20), (6, 5), (6, 6)], 424,
                 **{"sequence": 1, **more})


def aircraft(address, lon, lat, feet, knots=100, track=90):
    start = f"1,1,{address},1,2026/01/01,00:00:00.000,2026/01/01,00:00:00.000"
    return f"MSG,4,{start},,,{knots},{track},,,0,,,,,0\r\nMSG,3,{start},,{feet},,,{lat},{lon},,,,,,0\r\n"


def event(uid, lon, lat, at=None, lasts_s=120, kind="a-f-G-U-C", detail=""):
    at = time.time() if at is None else at
    now, stale = (time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(t)) for t in (at, at + lasts_s))
    return (f'<?xml version="1.0" encoding="UTF-8"?>\n<event version="2.0" uid="{uid}" type="{kind}" how="m-g" time="{now}" start="{now}" '
            f'stale="{stale}"><point lat="{lat}" lon="{lon}" hae="9999999.0" ce="5" le="9999999.0"/><detail>{detail}</detail></event>')
