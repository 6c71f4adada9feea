"""Reads every object of a cycle, as docs/wire-format.md lays it out. It shares no code with the SDK."""
from types import SimpleNamespace

HILBERT = [[(0, 1), (1, 0), (3, 0), (2, 3)], [(0, 0), (2, 1), (3, 1), (1, 2)],
           [(3, 3), (2, 2), (0, 2), (1, 1)], [(3, 2), (1, 3), (0, 3), (2, 0)]]


class Bits:
    def __init__(self, data):
        self.text, self.at = "".join(f"{byte:08b}" for byte in data), 0

    def u(self, width):
        self.at += width
        return int(self.text[self.at - width:self.at] or "0", 2)

    def varint(self, value=0):
        more, value = self.u(1), value << 7 | self.u(7)
        return self.varint(value) if more else value

    def signed(self):
        value = self.varint()
        return -(value + 1) // 2 if value % 2 else value // 2

    def golomb(self, order):
        width = order
        while not self.u(1):
            width += 1
        return 2 ** width - 2 ** order + self.u(width)


def crc32c(data, crc=0xFFFFFFFF):
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0x82F63B78 if crc & 1 else 0)
    return crc ^ 0xFFFFFFFF


def point(data):
    return int.from_bytes(data[:4], "big", signed=True), int.from_bytes(data[4:8], "big", signed=True)


def ceil(a, b):
    return -(-a // b)


def read_header(payloads):
    bits, h = Bits(b"".join(payloads[:4])[19:]), SimpleNamespace(p=len(payloads[0]))
    fields = bits.u(8)
    h.format, h.flags, _, h.step = bits.u(8), bits.varint(), bits.varint(), bits.varint()
    h.x0, h.y0, h.w, h.h = bits.signed(), bits.signed(), bits.varint(), bits.varint()
    h.objects, record, names, skip, length, copies, h.body = (bits.varint() for _ in range(7))
    sections = {}
    while bits.at < 8 * (1 + fields):
        kind, end, numbers = bits.u(3), 8 * bits.u(5) + bits.at, []
        while bits.at < end:
            numbers.append(bits.varint())
        sections[kind] = numbers
    h.parameters, (h.lead, *inner) = sections.get(1, []) + [0] * 4, sections.get(2, []) + [0] * 5
    h.categories = sections.get(5, [0, 0])[1]
    h.layers = [(length, copies), inner[2:4], inner[:2]]
    h.head, h.tail = ceil(20 + fields + names, h.p), (20 + fields + names - 1) % h.p + 1
    h.index, h.record = h.head + skip, 0 if record % 2 else record // 2
    h.bases = [sum(layer[0] for layer in h.layers[:i]) for i in range(4)]
    return h


def addresses(h):
    stream = list(range(h.bases[3], h.bases[3] + h.body))
    for base, (length, copies) in reversed(list(zip(h.bases, h.layers))):
        shares = [stream[k * len(stream) // copies:(k + 1) * len(stream) // copies] for k in range(copies)]
        stream = [a for share in shares for a in [*range(base, base + length), *share]] or stream
    return [*range(h.head), *range(h.bases[3] + h.body, h.bases[3] + h.body + h.lead)] * (h.lead > 0) + stream


def pack_leaves(h, at, data, root):
    bits, cell, node, leaf = Bits(data), (h.w, h.h), 1, 0
    if not root:
        x0, y0, x1, y1 = (bits.u(size.bit_length()) for size in (h.w, h.h) * 2)
        cell, node, leaf, _ = (x1 - x0, y1 - y0), bits.golomb(5), bits.golomb(11), bits.golomb(11)
    _, widths = bits.golomb(5), bits.u(4)
    widths += 0 if h.record else (bits.golomb(2), bits.u(4))[1]
    pending = [cell]
    while pending:
        spans = pending.pop()
        if not bits.u(1):
            axis, high_first = bits.u(1), bits.u(1)
            span = spans[axis]
            cut = (span + 1) * (bits.u(6) + 1) // 64 - 1 if span >= 64 and bits.u(1) else bits.u(span.bit_length())
            halves = [(spans[0], s) if axis else (s, spans[1]) for s in ((cut, span - cut - 1) if cut < span else (span, span))]
            pending += halves if high_first else halves[::-1]
            continue
        if not bits.u(1):
            bits.u(widths)
            yield at[h.bases[2] + leaf]
            leaf += 1
        elif not bits.u(1):
            leaf += (bits.golomb(11), bits.golomb(5), bits.golomb(11))[1]
            yield from pack_leaves(h, at, at[h.index + node - 1 + h.parameters[0]], False)
            node += 1
        bits.u(1 if root and h.flags & 2 else 0)


def pack(h, at, body):
    for data in pack_leaves(h, at, at[h.index] if h.parameters[0] else at[h.head - 1][h.tail:], True):
        bits = Bits(data)
        _, bucket, _, count = bits.u(h.objects.bit_length()), bits.golomb(11) + 1, bits.golomb(2), bits.golomb(5)
        x0, y0, order, gaps = h.x0 + bits.u(h.w.bit_length()), h.y0 + bits.u(h.h.bit_length()), bits.u(5), bits.u(6)
        value = ends = lists = 0
        for i in range(count):
            value += bits.golomb(gaps)
            bits.u(1 if h.flags & 2 else 0)
            moved = 0
            while i and bits.u(1):
                moved += 1
            bucket, ends = bucket + moved, bits.u(1) if moved else ends + (i > 0)
            if h.flags & 8 and bits.u(1):
                lists = min(lists + 1, 64)
                while bits.u(1):
                    bits.golomb(3)
            elif h.flags & 8:
                bits.u((lists - 1).bit_length())
            x = y = state = 0
            for level in reversed(range(order)):
                quadrant, state = HILBERT[state][value >> 2 * level & 3]
                x, y = 2 * x + quadrant // 2, 2 * y + quadrant % 2
            yield (x0 + x, y0 + y), body[bucket * h.p:].split(b"\xff")[ends]


def bgi(h, at, body):
    lower, each = h.index + ceil(h.parameters[0] ** 2, h.p // 4 - 1), h.p // 8
    return [(point(at[lower + i // each][i % each * 8:]), body[i * h.record:]) for i in range(h.objects)]


def hci(h, at, body, node=0):
    data = at[h.index + node]
    for entry in (data[2 + 11 * i:13 + 11 * i] for i in range(data[1])):
        pointer = int.from_bytes(entry[8:], "big")
        yield from hci(h, at, body, pointer) if data[0] else [(point(entry), body[pointer * h.record:])]


def groups(h, body, size, table):
    cells = h.p // 8
    head = ceil(table + size, cells)
    for group, i in (divmod(n, size) for n in range(h.objects)):
        start = group * (head + ceil(size * h.record, h.p)) * h.p
        yield point(body[start + (table + i) // cells * h.p + (table + i) % cells * 8:]), body[start + head * h.p + i * h.record:]


def dsi(h, at, body):
    base, size = h.parameters[:2]
    return groups(h, body, size, 1 + sum(base ** n < ceil(h.objects, size) for n in range(25)))


def motion_leaves(h, at, data, root):
    bits, spans = Bits(data), (h.w, h.h)
    if not root:
        x0, x1, y0, y1 = (bits.u(size.bit_length()) for size in (h.w, h.w, h.h, h.h))
        spans = x1 - x0, y1 - y0
    leaves, quarters, ages, categories = (bits.u(1) for _ in range(4))
    first, count = bits.golomb(4), bits.golomb(4)
    shift, least, counts = bits.u(5), bits.golomb(4), bits.u(5)
    age_width = bits.u(9) % 8 if ages else 0
    for child in range(first, first + count):
        bits.u(2 * sum((span >> shift).bit_length() for span in spans) + 8)
        objects = least + bits.u(counts)
        bits.u(2 * age_width + categories * h.categories + 8 * (h.parameters[3] & 1) + 10 * quarters)
        yield from [(at[h.bases[3] + child], objects)] if leaves else motion_leaves(h, at, at[h.index + child], False)


def motion(h, at, body):
    """Gives the positions at the edition's time, and an object's details only if they are in this cycle."""
    leaves, shape, rotation = h.parameters[:3]
    for data, objects in motion_leaves(h, at, at[h.index] if shape & 1 else at[h.head - 1][h.tail:], True):
        bits = Bits(data)

        def text():
            place = bits.u((h.p - 1).bit_length())
            return data[place:].split(b"\0")[0] if place else b"\xfe"

        _, count = bits.u(h.objects.bit_length()), bits.golomb(4)
        x0, y0, xs, ys = h.x0 + bits.u(h.w.bit_length()), h.y0 + bits.u(h.h.bit_length()), bits.u(5), bits.u(5)
        _, exponents, _, ages = bits.u(5), bits.u(3), bits.u(6), bits.u(3)
        confidences, texts = bits.u(12) % 16 if h.parameters[3] & 1 else 0, bits.u(1)
        least, numbers, places = bits.u(bits.u(6)), bits.u(6), bits.u(5)
        assert count == objects
        for _ in range(count):
            position = x0 + bits.u(xs), y0 + bits.u(ys)
            bits.u((exponents + 18 if bits.u(1) else 0) + ages + confidences)
            fields = [text() if texts and bits.u(1) else format(least + bits.u(numbers), "dxX"[shape >> 1 & 3])[1:].encode()]
            fields += [text() for _ in range((h.flags >> 3 & 1) + (shape >> 11 & 31))]
            if rotation and bits.u(1):
                fields.append(body[leaves * h.p + bits.u(places):].split(b"\xff")[0])
            yield position, b"\0".join(fields)


def lanes_leaves(h, at, data, absent, root):
    """Gives each leaf's number, how many objects it has now, and the places of those that have left it."""
    bits, spans = Bits(data), (h.w, h.h)
    if not root:
        x0, x1, y0, y1 = (bits.u(size.bit_length()) for size in (h.w, h.w, h.h, h.h))
        spans = x1 - x0, y1 - y0
    leaves, _, ages, categories = (bits.u(1) for _ in range(4))
    first, count = bits.golomb(4), bits.golomb(4)
    shift, least, counts = bits.u(5), bits.golomb(4), bits.u(5)
    age_width = bits.u(9) % 8 if ages else 0
    for child in range(first, first + count):
        bits.u(2 * sum((span >> shift).bit_length() for span in spans) + 8)
        objects, left = least + bits.u(counts), [-1]
        bits.u(2 * age_width + categories * h.categories + 8 * (h.parameters[3] & 1))
        if leaves and child < absent and objects:
            bits.u(h.objects.bit_length() + 6)
            for _ in range(bits.golomb(0)):
                left.append(left[-1] + 1 + bits.golomb(1))
        yield from [(child, objects, left[1:])] if leaves else lanes_leaves(h, at, at[h.index + child], absent, False)


def lanes_leaf(h, data, details):
    bits, shape = Bits(data), h.parameters[1]

    def text():
        place = bits.u((h.p - 1).bit_length())
        return data[place:].split(b"\0")[0] if place else b"\xfe"

    def corner(low, high):
        return low // 16 * 16 + 16 * bits.u((high // 16 - low // 16).bit_length())

    slow = bits.u(1)
    _, count = bits.u(24 if slow else h.objects.bit_length()), bits.golomb(4)
    half = 1800000000 // h.step if h.flags & 1 else 2 ** 30
    whole = [(-half, half - 1), (-(half // 2), half // 2) if h.flags & 1 else (-half, half - 1)]
    x0, y0 = (corner(*side) for side in (whole if slow else [(h.x0, h.x0 + h.w), (h.y0, h.y0 + h.h)]))
    xs, ys, exponents, ages = bits.u(5), bits.u(5), 0 if slow else bits.u(8) % 8, bits.u(9) % 8
    confidences, texts = bits.u(12) % 16 if h.parameters[3] & 1 else 0, bits.golomb(0)
    number, order, places = bits.u(bits.u(6)), bits.u(6), bits.u(5)
    for i in range(count):
        moves = not slow and bits.u(1)
        coarse = moves and bits.u(1)
        bits.u((exponents + (12 if coarse else 18)) * moves)
        position = [low + (bits.u(max(width - 4 * coarse, 0)) << 4 * coarse) for low, width in ((x0, xs), (y0, ys))]
        bits.u(ages + confidences)
        number += bits.golomb(order) if i > texts else 0
        fields = [text() if i < texts else format(number, "dxX"[shape >> 1 & 3])[1:].encode()]
        fields += [text() for _ in range((h.flags >> 3 & 1) + (shape >> 11 & 31))]
        place = bits.u(places) if places and bits.u(1) else None
        yield position, b"\0".join(fields + ([details[place:].split(b"\xff")[0]] if details and place is not None else []))


def lanes(h, at, body, kept):
    """`kept` has the slow leaves of the cycles before, by serial number, and gets this cycle's."""
    root = at[h.index] if h.parameters[1] & 1 else at[h.head - 1][h.tail:]
    bits = Bits(root)
    absent, oldest = bits.varint(), bits.varint()
    _ = absent and bits.varint()
    for number, count, left in lanes_leaves(h, at, root[bits.at // 8:], absent, True):
        if number >= absent and at[h.bases[3] + number - absent][0] & 128:
            kept[oldest + number] = at[h.bases[3] + number - absent]
        data, details = (kept[oldest + number], b"") if number < absent else (at[h.bases[3] + number - absent], body[h.parameters[0] * h.p:])
        objects = [found for i, found in enumerate(lanes_leaf(h, data, details)) if i not in left and count]
        assert len(objects) == count
        yield from objects


def read_cycle(capture, cycle, kept=None):
    size = (int.from_bytes(capture[2:4], "big") >> 6) + 1
    buckets = [b for b in (capture[i:i + size] for i in range(0, len(capture), size)) if b[3] % 64 == cycle]
    assert all(b[0] == 0xAD and crc32c(b[:-4]) == int.from_bytes(b[-4:], "big") for b in buckets)
    h = read_header([b[12:-4] for b in buckets])
    assert len(addresses(h)) == len(buckets)
    at = {address: b[12:-4] for address, b in zip(addresses(h), buckets)}
    body = b"".join(at[h.bases[3] + i] for i in range(h.body))
    reader = {1: bgi, 2: hci, 3: dsi, 4: pack, 5: lambda *_: groups(h, body, h.p // 8, 0), 6: motion,
              7: lambda *parts: lanes(*parts, {} if kept is None else kept)}[h.format]
    unit = h.step / (1e7 if h.flags & 1 else 1e3)
    return [(x * unit, y * unit, record.split(b"\xff")[0].decode().split("\0")) for (x, y), record in reader(h, at, body)]
