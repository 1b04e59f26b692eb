"""A video that only points at other files opens none of them."""

import os
import struct
import threading
from contextlib import contextmanager, suppress

import av
import pytest

from benchmarks.support.clips import write_clip
from core.base.errors import ReachmarkError
from core.video.index import read_index

pytestmark = pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="a named pipe shows the opening")

HLS = "#EXTM3U\n#EXT-X-TARGETDURATION:3\n#EXTINF:3,\n{}\n#EXT-X-ENDLIST\n"


@contextmanager
def watched(path):
    """Gives a list that fills if anything opens `path`: only then can a pipe be written to."""
    os.mkfifo(path)
    openings, done = [], threading.Event()

    def watch():
        while not done.wait(0.002):
            with suppress(OSError):
                descriptor = os.open(path, os.O_WRONLY | os.O_NONBLOCK)
                openings.append(path)
                os.close(descriptor)

    thread = threading.Thread(target=watch)
    thread.start()
    try:
        yield openings
    finally:
        done.set()
        thread.join()
        path.unlink()


def reference_movie(path):
    """A QuickTime file whose samples are said to lie in `other.ts`, as an alias record."""
    write_clip(path, 2)
    data = bytearray(path.read_bytes())
    alias = bytes(10 + 28 + 12) + b"\x08other.ts".ljust(64, b"\0") + bytes(16)
    alias += struct.pack(">HH16xHH", 1, 1, 2, 10) + b"x:other.ts" + b"\xff\xff\0\0"
    entry, at = struct.pack(">I4s4x", 12 + len(alias), b"alis") + alias, data.rindex(b"url ") - 4
    data[at : at + 12] = entry
    for box in (b"moov", b"trak", b"mdia", b"minf", b"dinf", b"dref"):
        start = data.rindex(box, 0, at) - 4
        (size,) = struct.unpack_from(">I", data, start)
        struct.pack_into(">I", data, start, size + len(alias))
    path.write_bytes(data)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("list.mp4", "ffconcat version 1.0\nfile other.ts\n"),
        ("list.m3u8", HLS.format("other.ts")),
        ("list.m3u8", HLS.format("file:FOLDER/other.ts")),
        ("movie.mov", None),
    ],
)
def test_an_indirect_video_opens_no_other_file(tmp_path, name, text):
    path = tmp_path / name
    if text:
        path.write_text(text.replace("FOLDER", str(tmp_path)))
    else:
        reference_movie(path)
    with watched(tmp_path / "other.ts") as openings, suppress(av.FFmpegError):
        av.open(str(path), options={"enable_drefs": "1"}).close()
    assert openings, "FFmpeg would not follow this file anyway"
    with watched(tmp_path / "other.ts") as openings, pytest.raises(ReachmarkError, match=name):
        read_index(path)
    assert not openings
