"""Feeds that come over a socket, a serial port or a FIFO."""
import os
import pty
import socket
import urllib.error

from sentences import aircraft, event, ship, voyage
from support import Case, fetch, free_port, metrics, on_air, send


def is_healthy(station):
    try:
        return bool(fetch(station.http, "/healthz"))
    except urllib.error.HTTPError:
        return False


class Streams(Case):
    def server(self, port=0):
        server = socket.create_server(("127.0.0.1", port))
        server.settimeout(20)
        self.addCleanup(server.close)
        return server

    def accept(self, server):
        peer = server.accept()[0]
        peer.settimeout(20)
        self.addCleanup(peer.close)
        return peer

    def has(self, station, *ids):
        self.until(lambda: set(on_air(station.http)) == set(ids))

    def test_datagrams_may_hold_several_sentences_one_without_its_end_or_half_of_one(self):
        port = free_port()
        station = self.station(f"udp://{port}")
        self.assertFalse(is_healthy(station))
        cut = ship(211000004, 13, 54)
        for datagram in "\0\1noise", "3,0*11\n", ship(211000001, 10, 54) + ship(211000002, 11, 54), ship(211000003, 12, 54).strip(), cut[:20], cut[20:]:
            send(port, datagram.encode())
        self.has(station, "211000001", "211000002", "211000003", "211000004")
        self.until(lambda: is_healthy(station))

    def test_a_port_beyond_loopback_needs_allow_and_others_are_dropped(self):
        self.assertIn("--allow", self.call("station", "udp://0.0.0.0:10110 --check", status=2).said)
        for feed in "tcp://localhost", "serial://ttyS0", "aprs://localhost:14580?filter=a%0Ab":
            self.call("station", feed, "--check", status=2)
        port = free_port()
        station = self.station(f"udp://{port} --allow 192.0.2.0/24")
        send(port, ship(211000001, 10, 54).encode())
        self.until(lambda: "outside --allow" in station.said())
        self.assertEqual(on_air(station.http), {})

    def test_a_server_may_come_late_and_go_away_and_silence_makes_it_stale(self):
        port = free_port()
        station = self.station(f"tcp://127.0.0.1:{port} --ttl 2")
        self.until(lambda: "still trying" in station.said())
        server = self.server(port)
        peer = self.accept(server)
        peer.sendall((aircraft("AAAAAA", 10, 54, 900)[30:] + aircraft("BBBBBB", 10.12345, 54, 900)[:-20]).encode())
        self.has(station, "aaaaaa")
        peer.close()
        self.accept(server).sendall(aircraft("CCCCCC", 11, 54, 900).encode())
        self.has(station, "cccccc")
        self.until(lambda: not is_healthy(station))
        self.assertFalse(self.answer("--from", station.url, "--lon 10 --lat 54 --radius 1000")["complete"])

    def test_gpsd_and_aprs_is_are_greeted_and_run_beside_each_other(self):
        gpsd, aprs = self.server(), self.server()
        self.write("station.ini", f"[feed ships]\nfeed = gpsd://127.0.0.1:{gpsd.getsockname()[1]}\n"
                                  f"[feed gliders]\nfeed = aprs://127.0.0.1:{aprs.getsockname()[1]}?filter=r/49/-72/50%20t/p\n")
        station = self.station("--config station.ini")
        gpsd, aprs = self.accept(gpsd), self.accept(aprs)
        self.assertRegex(gpsd.recv(200), rb'^\?WATCH=\{"enable":true,"json":true')
        self.assertRegex(aprs.recv(200), rb"^user N0CALL pass -1 vers airdex \S+ filter r/49/-72/50 t/p\r\n$")
        gpsd.sendall(b'{"class":"VERSION"}\r\n{"class":"AIS","type":1,"mmsi":211000001,"scaled":false,"lon":6000000,"lat":32400000}\r\n')
        aprs.sendall(b"# a server\r\nK1ABC-9>APRS,qAR,X:!4903.50N/07201.75W>\r\n")
        self.has(station, "211000001", "K1ABC-9")
        self.stop(station)

    def test_a_kiss_modem_gives_aprs(self):
        def address(call, last):
            return bytes(ord(c) << 1 for c in call.ljust(6)) + bytes([0x60 | last])

        server = self.server()
        station = self.station(f"kiss://127.0.0.1:{server.getsockname()[1]}")
        frame = address("APRS", 0) + address("K1ABC", 18) + address("WIDE1", 3) + b"\x03\xf0!4903.50N/07201.75W>\xdb\xdc\r"
        self.accept(server).sendall(b"\xc0\x00short\xc0\xc0\x00" + frame + b"\xc0")
        self.has(station, "K1ABC-9")

    def test_a_serial_port_may_be_plugged_in_later(self):
        station = self.station(f"serial://{self.folder}/port?baud=38400")
        self.until(lambda: "still trying" in station.said())
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        self.addCleanup(os.close, theirs)
        os.symlink(os.ttyname(theirs), self.folder / "port")
        self.until(lambda: os.write(ours, "".join(voyage(211000001, "NAME") + [ship(211000001, 10, 54)]).encode()) and on_air(station.http))

    def test_a_fifo_is_live_while_its_writer_stays_and_is_opened_again(self):
        os.mkfifo(self.folder / "fifo")
        station = self.station("fifo --stale 60")
        with open(self.folder / "fifo", "w") as fifo:
            print("id,lon,lat\na,1,2", file=fifo, flush=True)
            self.has(station, "a")
        with open(self.folder / "fifo", "w") as fifo:
            print("id,lon,lat\nb,3,4", file=fifo)
        self.has(station, "a", "b")
        self.stop(station)

    def test_events_need_no_line_ends_and_when_all_are_stale_so_is_their_source(self):
        server = self.server()
        station = self.station(f"tcp://127.0.0.1:{server.getsockname()[1]}")
        peer = self.accept(server)
        peer.sendall((event("brief", 1, 2, lasts_s=3) + event("longer", 1, 3, lasts_s=5)).replace("\n", "").encode())
        self.has(station, "brief", "longer")
        self.has(station, "longer")
        self.has(station)
        self.assertFalse(is_healthy(station))
        self.assertEqual(metrics(station.http)["expired_total"], 2)
