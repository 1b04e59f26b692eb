"""Seeded changes to a file: to its bytes, and to what it is built of."""

import gzip
import json
import re
import struct
import zipfile
from functools import reduce
from io import BytesIO
from operator import xor

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

NUMBERS = (
    *("0", "-1", "-0", "1", "24", "60", "99", "255", "9999", "65536", "2147483648", "4294967296"),
    *("9223372036854775808", "-99999999999", "99999999999", "1e308", "-1e308", "1e999", "1e-320"),
    *("1e-9", "1e15", "1e19", "nan", "inf", "", "0.5", "1,5", "٣", "²", "9" * 400, "9" * 5000),
)
WORDS = (
    *("", " ", '"', "'", "\0", "\t", "\r", "\n", ",", ";", "#", "#1", "//", "=1+1", "{}", "%s"),
    *("(", "[", "\\", "../..", "~x", "<", "&", "&#0;", "]]>", "\ufeff", "\u202e", "é", "İ", "😀"),
    *("x", "time", "valid", "n/a", "Total", "\\ud800", "a" * 5000, " " * 5000, "x " * 2000),
)
_JSON_VALUES = (
    *(None, True, "", "x", "\ud800", "\0", [], {}, [[]], [None], {"": {}}, 0, -1, 0.5, 1e-320),
    *(1e308, -1e308, 2**63, 10**400, float("nan"), float("inf")),
)
_EDGES = (0, 1, 2, 0x7F, 0x80, 0xFF, 0x7FFF, 0xFFFF, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF)
_NUMBER, _WORD = re.compile(rb"-?\d+(?:\.\d+)?"), re.compile(rb"[A-Za-z_][A-Za-z_/]*")
_ELEMENT = re.compile(rb"<([\w:-]+)[^<>]*?(?:/>|>.{0,2000}?</\1>)", re.DOTALL)


def mutated(data, random, others):
    """One to three changes. Most leave the wrapping sound, to reach the parser inside it."""
    if random.random() < 0.75:
        if data.startswith(b"PK\x03\x04"):
            return _in_zip(data, random, others)
        if data.startswith(b"\x1f\x8b"):
            return gzip.compress(mutated(gzip.decompress(data), random, others), mtime=0)
        if data.startswith(b"PAR1") and random.random() < 0.6:
            return _in_parquet(data, random)
        if data.startswith((b'{"', b"{\n")):
            return _in_json(data, random)
        if data.startswith(b"MD\xfc\x03"):
            return _in_axivity_blocks(data, random)
        if data.startswith(b"\x1e"):
            return _in_actigraph_record(data, random)
    is_text = b"\0" not in data[:1000]
    for _ in range(random.choice((1, 1, 2, 3))):
        change = random.choice(_OF_TEXT if is_text and random.random() < 0.8 else _OF_BYTES)
        data = change(data, random, others)
    return data


def _index(count, random):
    """Headers and ends hold most of a format's structure."""
    near = int(count * random.random() ** 4)
    return random.choice((near, near, max(count - 1 - near, 0), int(count * random.random())))


def _flip(data, random, _):
    changed = bytearray(data or b"\0")
    for _ in range(random.choice((1, 2, 8, 32))):
        changed[_index(len(changed), random)] ^= 1 << random.randrange(8)
    return bytes(changed)


def _truncate(data, random, _):
    return data[: _index(len(data), random)]


def _splice(data, random, others):
    other, at = random.choice((data, random.choice(others))), _index(len(data), random)
    piece = other[_index(len(other), random) :][: random.choice((0, 4, 100, 5000))]
    return data[:at] + piece + data[at + random.choice((1, len(piece), 300)) :]


def _edge(data, random, _):
    at, size = _index(len(data), random), random.choice((1, 2, 4))
    value = random.choice(_EDGES) % 256**size
    return data[:at] + value.to_bytes(size, random.choice(("little", "big"))) + data[at + size :]


def _replacing(pattern, make):
    def change(data, random, _):
        if not (found := list(pattern.finditer(data[:100_000]))):
            return data
        match = found[_index(len(found), random)]
        new = make(match[0], random)
        if random.random() < 0.2 and len(new) < 50:
            return data.replace(match[0], new)
        return data[: match.start()] + new + data[match.end() :]

    return change


def _odd_word(old, random):
    word = random.choice(WORDS).encode()
    return random.choice((word, old + word, old.swapcase()))


def _odd_element(old, random):
    return random.choice((b"", old * 2, old * 30, b"<a>" * 3000 + old + b"</a>" * 3000))


def _lines(data, random, _):
    lines = data.splitlines(keepends=True) or [b""]
    at, count = _index(len(lines), random), random.choice((1, 1, 2, 30, 1000))
    some = lines[at : at + count]
    lines[at : at + count] = random.choice(
        ([], some * 2, some[::-1], some[:1] * count, random.sample(some, len(some)))
    )
    return b"".join(lines)


def _column(data, random, _):
    """Every row's cell is emptied, dropped, doubled, set to one value or scaled."""
    mark = max((b",", b"\t", b";"), key=data.count)
    rows = [line.split(mark) for line in data.splitlines()] or [[]]
    at, number = _index(len(rows[-1]), random), random.choice(NUMBERS[:-2]).encode()
    power = b"e%d" % random.choice((-300, -12, -6, -3, 3, 4, 6, 9, 12, 300))
    way = random.randrange(6)
    for row in rows[random.choice((0, 1, 1, 4, len(rows) // 2)) :]:
        for cell in row[at : at + 1]:
            scaled = [cell + power] if _NUMBER.fullmatch(cell) else [cell]
            row[at : at + 1] = ([], [cell, cell], [number], [b"-" + cell], scaled, scaled)[way]
    return b"\n".join(map(mark.join, rows)) + b"\n"


def _encode(data, random, _):
    encoding = random.choice(("utf-16", "utf-16-be", "utf-32", "utf-8-sig", "cp1251", "cp500"))
    return data.decode("utf-8", "replace").encode(encoding, "replace")


def _in_zip(data, random, others):
    with zipfile.ZipFile(BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    names = [name for name in members if not re.search("theme|docProps", name)]
    (name,) = random.choices(names, [len(members[name]) ** 0.5 + 1 for name in names])
    content = members.pop(name)
    if random.random() < 0.9:
        members[name] = mutated(content, random, others)
    elif random.random() < 0.7:
        members[random.choice((name + "/a.csv", random.choice(WORDS) + name))] = content
    return zipped(members)


def zipped(members):
    """With no date, so that a seed always gives the same bytes."""
    file = BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def _in_json(data, random):
    root = [json.loads(data)]
    parent, key = root, 0
    while isinstance(inner := parent[key], dict | list) and inner and random.random() < 0.88:
        parent = inner
        key = random.choice(list(inner) if isinstance(inner, dict) else range(len(inner)))
    way = random.random()
    if way < 0.12 and parent is not root:
        del parent[key]
    elif way < 0.2 and isinstance(parent, dict):
        parent[random.choice((*WORDS, "\ud800"))] = parent.pop(key)
    else:
        parent[key] = "DEEP" if way < 0.27 else random.choice(_JSON_VALUES)
    depth = random.choice((50, 900, 100_000))
    return json.dumps(root[0]).replace('"DEEP"', "[" * depth + "]" * depth).encode()


def _in_parquet(data, random):
    table = pq.read_table(BytesIO(data))
    at, rows = _index(table.num_columns, random), len(table)
    counts = pa.array(np.arange(rows) * random.choice((0, 1, 20, -20, 2**55)))
    zone = random.choice((None, "UTC", "+01:00", "+99:99", "+", "Mars/Olympus", "Europe/Zurich"))
    cells = random.choice(
        (
            counts,
            counts.view(pa.timestamp(random.choice(("s", "ms", "ns")), zone)),
            counts.view(pa.duration("ms")),
            counts.view(pa.time64("us")),
            counts.cast(pa.int32(), safe=False).view(pa.date32()),
            counts.cast(pa.string()).dictionary_encode(),
            counts.cast(pa.large_string()),
            counts.cast(pa.decimal128(25, 3)),
            pa.nulls(rows),
            pa.array([random.choice(([1.0], {"a": 1}, b"\xff", True, "", 1e308, np.nan))] * rows),
        )
    )
    name = random.choice((*[table.column_names[at]] * 6, "valid", "sensor", "date", "", "a.b"))
    if random.random() < 0.3:
        table = table.append_column(name, cells)
    else:
        table = table.set_column(at, name, cells)
    file = BytesIO()
    pq.write_table(table.slice(0, random.choice((0, 1, *[rows] * 8))), file, row_group_size=50)
    return file.getvalue()


def _in_axivity_blocks(data, random):
    """A field in the head of one block or of all, with the checksums made good."""
    blocks = np.frombuffer(data, np.uint8)[1024:].reshape(-1, 512).copy()
    for _ in range(random.choice((1, 2, 4))):
        which = random.choice((slice(None), _index(len(blocks), random)))
        blocks[which, random.randrange(4, 30)] = random.choice((0, 255, random.randrange(256)))
    words = blocks.view("<u2")
    words[:, -1] -= words.sum(axis=1, dtype=np.uint16)
    return data[:1024] + blocks.tobytes()


def _in_actigraph_record(data, random):
    """The type, the time or the content of one record, with its checksum made good."""
    starts = [0]
    while starts[-1] + 9 < len(data):
        starts.append(starts[-1] + 9 + struct.unpack_from("<H", data, starts[-1] + 6)[0])
    at = _index(len(starts) - 1, random)
    head, content = data[starts[at] + 1 :][:5], data[starts[at] + 8 : starts[at + 1] - 1]
    if random.random() < 0.4:
        head = _edge(head, random, ())[:5]
    elif random.random() < 0.3:
        head = bytes([random.choice((0, 21, 24, 25, 26))]) + head[1:]
    else:
        content = random.choice((_flip, _edge, _truncate))(content, random, ())
    body = b"\x1e" + head + struct.pack("<H", len(content)) + content
    return data[: starts[at]] + body + bytes([reduce(xor, body, 0xFF)]) + data[starts[at + 1] :]


_OF_BYTES = (_flip, _flip, _truncate, _splice, _edge, _edge)
_OF_TEXT = (
    *[_replacing(_NUMBER, lambda _, random: random.choice(NUMBERS).encode())] * 4,
    *[_replacing(_WORD, _odd_word)] * 3,
    *(_replacing(_ELEMENT, _odd_element), _lines, _lines, _column, _column, _encode),
)
