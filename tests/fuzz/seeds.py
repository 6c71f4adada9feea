"""seeds.py BUILD TARGET FOLDER: writes a fuzz target's first inputs, with those in found/ that once failed."""
import random
import struct
import subprocess
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "programs"))
from sentences import aircraft, aivdm, event, ship, voyage  # noqa: E402
from support import bundle, osc  # noqa: E402

INPUTS = {
    "osc": [osc("/airdex/set", "a", 1, 2, "time", 1.7e9, "category", "a,b", "speed", 3),
            bundle([osc("/airdex/unknown/add", 1, 1, 2, 2), bundle([osc("/airdex/set", "b", 3, 4), osc("/airdex/del", "b")])])],
    "csv": [b'Title\nid;lon;lat;time;kind\n1;1,5;2;21.03.2017 1:00 PM;"a,b"\n2;3;4;2017-03-21T08:00:00-05:00;c\n',
            'id,wkt,kind\r\né,POINT (1 2),"a\nb"\r\n'.encode("utf-16"), b"x\ty\n1\t2\n3\t4\n"],
    "json": [b'{"features":[{"id":1,"properties":{"kind":["a"],"time":1.7e12},"geometry":{"coordinates":[1,2]}}]}',
             b'{"mmsi":1,"lon":1,"lat":2}\n{"mmsi":2,"lat_lon":"3,4"}\n', b'# note\n\x1e{"id":18000000000000000001,"v":NaN,"s":"\\ud800","p":{"type":"Point","coordinates":[1,2]}}\n',
             b'{"time":1.7e9,"r":[{"in":[{"a":{"b":[{"c":1}],"lon":1,"lat":2},"device":{"id":"d"}}]}],"k":{"a1":{"x":1.001,"y":2}}}'],
    "gbfs": [b'{"last_updated":1.7e9,"data":{"bikes":[{"bike_id":"a","lon":1,"lat":2},{"bike_id":"a","lon":2,"lat":2}]}}',
             b'{"data":{"en":{"feeds":[{"name":"station_information","url":"http://a"},{"name":"vehicle_status","url":"http://b"}]}}}\n'
             b'{"data":{"stations":[{"station_id":1,"lon":1,"lat":2,"name":[{"text":"a","language":"en"}]}],"vehicles":[{"vehicle_id":"1","station_id":1}]}}',
             b'{"data":{"stations":[{"station_id":"s","is_renting":true}]}}\n{"data":{"stations":[{"station_id":"s","lon":1,"lat":2}]}}'],
    "receivers": [b'{"now":1.7e9,"aircraft":[{"hex":"f1","flight":"AB  ","lon":1,"lat":2,"seen_pos":1.5,"gs":300,"track":3},{"hex":"f2"}]}',
                  b'{"class":"AIS","type":5,"mmsi":1,"shipname":"A"}\n{"class":"AIS","type":1,"mmsi":1,"scaled":false,"lon":600000,"lat":9,"speed":5}\n'],
    "siri": [b"<Siri><ResponseTimestamp>2026-01-01T00:00:00Z</ResponseTimestamp><VehicleMonitoringDelivery><Status>true</Status><VehicleActivity>"
             b"<RecordedAtTime>2026-01-01T00:00:00Z</RecordedAtTime><MonitoredVehicleJourney><OperatorRef>o</OperatorRef><VehicleRef>v</VehicleRef>"
             b"<VehicleLocation><Longitude>1</Longitude><Latitude>2</Latitude></VehicleLocation></MonitoredVehicleJourney></VehicleActivity>"
             b"<VehicleActivityCancellation><VehicleMonitoringRef>w</VehicleMonitoringRef></VehicleActivityCancellation></VehicleMonitoringDelivery></Siri>"],
    "gtfs": [b"\n\5\n\0032.0\x12\x16\n\1e\x22\x11\x12\n\x0d\0\0\x80\x3f\x15\0\0\xe0\x40\x42\3\n\1w"],
    "kiss": [b"\xc0\0\xad" + b"\xdb\xdc" * 70 + b"\xc0", b"\xc0\0" + b"\x82" * 13 + b"\x61\x03\xf0\xad" + b"a" * 70 + b"\xc0"],
    "serial": [b"\xad\x20\x0f\xc0" + bytes(90)],
    "gateway": [b"ab\5" + bytes(8) + b'{"txpk_ack":{"error":"TOO_LATE"}}', b"ab\5" + bytes(8) + b'{"txpk_ack":{"warn":"TX_POWER"}}'],
    "nmea": [(f"1700000000 {ship(211000001, 1, 2, 3, 4)}\\c:1700000001*00\\{ship(2, 1, 2, kind=18)}" + "".join(voyage(211000001, "NAME")) +
              "".join(aivdm([(6, kind), (32, 7), (30, 5)], bits)[0] for kind, bits in ((4, 168), (9, 168), (19, 312), (21, 300), (24, 168), (27, 96)))).encode()],
    "basestation": [aircraft("ABCDEF", 1, 2, 300).encode()],
    "aprs": [b"A>APRS,X*:@092345z4903.50N/07201.75W>088/036/A=001234 !W12! id06DF0CC0\nA>APRS:;NAME     _092345z/5L!!<*e7>7P[!wab!\n"
             b"A>S32U6T:`(_fn\"Oj/]\"4T}\nB>APRS:}C>APRS:)ITEM!49  .  N/072  .  W>\n"],
    "cot": [(event("a", 1, 2, 1.7e9, detail='<track speed="1" course="2"/>') + event("b", 0, 0, 1.7e9, kind="t-x-d-d", detail='<link uid="a"/>') + "\n").encode()],
    "sumo": [b'<?xml version="1.0"?><fcd-export><timestep time="1.5"><vehicle id="a" x="1" y="2" kind="b"/></timestep></fcd-export>'],
}


INPUTS["sound"] = [b"RIFF\0\0\0\0WAVELIST\1\0\0\0x\0fmt " + struct.pack("<IHHIIHH", 16 + 24 * (coding > 3), coding, channels, hz, 0, 0, bits)
                   + b"\x16\0\x18\0\3\0\0\0\1\0".ljust(24, b"\0") * (coding > 3) + b"data\xff\xff\xff\xff" + bytes(range(256)) * 2
                   for coding, channels, hz, bits in ((1, 1, 8000, 16), (1, 2, 11025, 8), (3, 1, 8000, 32), (0xFFFE, 2, 96000, 24))]


def captures(build, index, draw):
    for seed in range(66):
        wide, globe = seed % 2, seed % 3 > 0
        scale = 0.05 if globe else 4000
        rows = [f"{draw.randrange(40)},{draw.uniform(-scale, scale)},{draw.uniform(-scale, scale)},{draw.choice('abc')},{n // 50},{n % 9 / 8}\n"
                for n in range(110 if seed % 4 else 50)]
        # Objects at rest give `lanes` a slow lane.
        rows += [f"{100 + n},{scale * n / 50},{scale / 3},a,{time},1\n" for n in range(30) for time in range(-1, 3) if index == "lanes" and (n, time) != (7, 0)]
        options = ["--category-column=kind"] * (seed % 5 < 3) + ["--compress"] * (index == "pack" and seed % 7 < 2)
        options += [f"--area={-scale},{-scale},{scale},{scale / 2}", f"--unknown=0,0,{scale / 4},{scale / 4}"] * (seed % 4 < 2)
        options += ["--narrow"] * (index in ("bgi", "hci") and seed % 11 < 4)
        doubts = index in ("motion", "lanes", "pack") and seed >= 33
        options += ["--trail=60", "--confidence-column=sure"] * (index != "pack" and doubts)
        options += ["--begin=0"] * (index == "lanes")
        capture = subprocess.run([f"{build}/bin/airdex-station", "-", "--to=-", "--cycles=3", "--step=1", f"--index={index}",
                                  f"--bucket={160 if wide else 64}", *options], capture_output=True, check=True,
                                 input=(("id,lon,lat" if globe else "id,x,y") + ",kind,time,sure\n" + "".join(rows)).encode()).stdout
        yield bytes([draw.randrange(256) & ~64 | 32 | wide * 64, seed, seed + 159 * doubts, 0, 0, 20, 40, 31]) + capture


def main(build, target, folder):
    draw = random.Random(1)
    seeds = [bytes([choices]) + text for text in INPUTS.get(target, []) for choices in (0, 2, 9, 18, 35, 84, 133)]
    Path(folder).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds or captures(build, target, draw)):
        Path(folder, f"seed-{number}").write_bytes(seed)
    for found in Path(__file__).parent.glob(f"found/{target}-*"):
        Path(folder, found.name).write_bytes(found.read_bytes())


main(*sys.argv[1:])
