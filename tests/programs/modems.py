"""Stand-ins for modems and gateways, written from the protocols, and a pair of real Dire Wolf modems."""
import base64
import json
import os
import pty
import select
import socket
import subprocess
import threading
import time
import tty


def kiss_frames(stream):
    frames = [frame.replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb") for frame in stream.split(b"\xc0")[1:-1] if frame]
    assert all(frame[0] == 0 for frame in frames)
    return [frame[1:] for frame in frames]


def slot_of(bucket):
    return int.from_bytes(bucket[6:9], "big")


class Background:
    """Calls `step` in a thread until it is closed, or its test ends."""

    def __init__(self, case):
        self.open = True
        self.thread = threading.Thread(target=self.work, daemon=True)
        self.thread.start()
        case.addCleanup(self.close)

    def work(self):
        while self.open:
            self.step()

    def close(self):
        if self.open:
            self.open = False
            self.thread.join()
            self.release()

    def release(self):
        pass


def terminal():
    master, slave = pty.openpty()
    tty.setraw(slave)
    os.set_blocking(master, False)
    return master, slave


class SerialPair(Background):
    """Two serial ports, named `tx` and `rx` in the test's folder. What is written to one comes out of the other, after junk."""

    def __init__(self, case, junk=b""):
        self.ports = [terminal(), terminal()]
        self.junk, self.arrivals = junk, []
        self.names = [case.folder / "tx", case.folder / "rx"]
        for name, (_, slave) in zip(self.names, self.ports):
            name.symlink_to(os.ttyname(slave))
        super().__init__(case)

    def step(self):
        if select.select([self.ports[0][0]], [], [], 0.02)[0]:
            self.arrivals.append((time.monotonic(), os.read(self.ports[0][0], 65536)))
            try:
                os.write(self.ports[1][0], self.junk + self.arrivals[-1][1])
            except BlockingIOError:
                pass

    def stream(self):
        return b"".join(data for _, data in self.arrivals)

    def release(self):
        for name, descriptors in zip(self.names, self.ports):
            name.unlink()
            for descriptor in descriptors:
                os.close(descriptor)


class TcpModem(Background):
    """What one client writes goes to all the others."""

    def __init__(self, case, port):
        self.server = socket.create_server(("127.0.0.1", port))
        self.clients, self.stream = [], b""
        super().__init__(case)

    def step(self):
        for ready in select.select([self.server, *self.clients], [], [], 0.02)[0]:
            if ready is self.server:
                self.clients.append(self.server.accept()[0])
                continue
            try:
                data = ready.recv(65536)
            except OSError:
                data = b""
            self.stream += data
            if not data:
                self.clients.remove(ready)
                ready.close()
            for other in self.clients:
                try:
                    other.sendall(data * (other is not ready))
                except OSError:
                    pass

    def release(self):
        for each in (self.server, *self.clients):
            each.close()


class RNodes(Background):
    """Two RNodes on the serial ports `tx` and `rx`. Each hears the other if both radios are on, with the same settings."""

    def __init__(self, case, most_dbm=17):
        self.ports, self.unread, self.settings = [terminal(), terminal()], [b"", b""], [{}, {}]
        self.most_dbm, self.is_broken, self.sent = most_dbm, False, []
        for name, (_, slave) in zip(("tx", "rx"), self.ports):
            (case.folder / name).symlink_to(os.ttyname(slave))
        super().__init__(case)

    def say(self, end, frame):
        try:
            os.write(self.ports[end][0], b"\xc0" + frame.replace(b"\xdb", b"\xdb\xdd").replace(b"\xc0", b"\xdb\xdc") + b"\xc0")
        except BlockingIOError:
            pass

    def obey(self, end, command, value):
        own = self.settings[end]
        if command == 0 and own.get(6) != b"\1":
            self.say(end, b"\x90\2")
        elif command == 0:
            self.sent.append(value)
            if own == self.settings[1 - end]:
                self.say(1 - end, b"\x23\x50")
                self.say(1 - end, b"\0" + value)
        else:
            if value != b"\xff":
                own[command] = bytes([min(value[0], self.most_dbm)]) if command == 3 else value
            if command == 6 and (self.is_broken or not {1, 2, 3, 4} <= set(own)):
                own[6] = b"\0"
            self.say(end, bytes([command]) + own.get(command, b"\0"))

    def step(self):
        masters = [master for master, _ in self.ports]
        for end in map(masters.index, select.select(masters, [], [], 0.02)[0]):
            *frames, self.unread[end] = (self.unread[end] + os.read(masters[end], 65536)).split(b"\xc0")
            for frame in filter(None, frames):
                self.obey(end, frame[0], frame[1:].replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb"))

    def release(self):
        for descriptor in (each for ends in self.ports for each in ends):
            os.close(descriptor)


class Gateway(Background):
    """The gateway's side of the Semtech packet forwarder's protocol. It answers each packet with `verdict`."""

    def __init__(self, case, port, number, host="127.0.0.1"):
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind((host, 0))
        self.server, self.id = ("127.0.0.1", port), number.to_bytes(8, "big")
        self.packets, self.acks, self.verdict, self.pulled = [], set(), None, 0
        super().__init__(case)

    def send(self, token, kind, text=""):
        self.socket.sendto(b"\2" + token + bytes([kind]) + self.id + text.encode(), self.server)

    def step(self):
        if time.monotonic() - self.pulled > 0.3:
            self.pulled = time.monotonic()
            self.send(b"pl", 2)
        if not select.select([self.socket], [], [], 0.02)[0]:
            return
        datagram = self.socket.recv(999)
        if datagram[3] != 3:
            self.acks.add(datagram)
            return
        packet = json.loads(datagram[4:])["txpk"]
        self.packets.append({**packet, "bucket": base64.b64decode(packet["data"], validate=True), "came": time.time()})
        if self.verdict != "mute":
            self.send(datagram[1:3], 5, json.dumps({"txpk_ack": self.verdict}) if self.verdict else "")

    def release(self):
        self.socket.close()


class DireWolves(Background):
    """Two Dire Wolf modems on the serial ports `tx` and `rx`. The first one's sound is played to the second in real time."""
    SAMPLES_A_SECOND = 48000

    def __init__(self, case, baud):
        os.mkfifo(case.folder / "sound")
        self.sound = os.open(case.folder / "sound", os.O_RDWR | os.O_NONBLOCK)
        case.write("alsa.conf", f'pcm.air {{ type file; slave.pcm {{ type null }}; file "{case.folder}/sound"; format raw }}\npcm.nowhere {{ type null }}\n')
        self.cables, self.wolves, self.waiting, self.played, self.began = [], [], b"", 0, time.monotonic()
        for name, output in (("tx", "air"), ("rx", "nowhere")):
            ends = [terminal(), terminal()]
            self.cables.append(ends)
            (case.folder / name).symlink_to(os.ttyname(ends[0][1]))
            case.write(f"{name}.conf", f"ADEVICE stdin {output}\nARATE {self.SAMPLES_A_SECOND}\nACHANNELS 1\nCHANNEL 0\nMYCALL N0CALL\nMODEM {baud}\n"
                                       f"FULLDUP ON\nTXDELAY 5\nTXTAIL 2\nAGWPORT 0\nKISSPORT 0\nSERIALKISS {os.ttyname(ends[1][1])} 115200\n")
            with open(case.folder / f"{name}.log", "w") as log:
                self.wolves.append(subprocess.Popen([case.need("direwolf"), "-c", f"{name}.conf", "-t", "0", "-q", "hd"], cwd=case.folder, bufsize=0,
                                                    stdin=subprocess.PIPE, stdout=log, stderr=log,
                                                    env={**os.environ, "ALSA_CONFIG_PATH": str(case.folder / "alsa.conf")}))
        super().__init__(case)

    def step(self):
        partners = {a[0]: b[0] for ends in self.cables for a, b in (ends, ends[::-1])}
        for ready in select.select([self.sound, *partners], [], [], 0.005)[0]:
            data = os.read(ready, 1 << 20)
            if ready == self.sound:
                self.waiting += data
                continue
            try:
                os.write(partners[ready], data)
            except BlockingIOError:
                pass
        due = 2 * int((time.monotonic() - self.began) * self.SAMPLES_A_SECOND) - self.played
        taken = min(due, len(self.waiting) // 2 * 2)
        self.wolves[1].stdin.write(self.waiting[:taken] + bytes(due - taken))
        self.waiting = self.waiting[taken:]
        self.played += due

    def release(self):
        for wolf in self.wolves:
            wolf.kill()
            wolf.wait()
            wolf.stdin.close()
        for descriptor in [self.sound] + [each for ends in self.cables for end in ends for each in end]:
            os.close(descriptor)
