import functools

import av
import pytest

from benchmarks.support.clips import KINDS, write_clip, write_copy


@pytest.fixture(scope="session")
def clip(tmp_path_factory):
    """Gives the path and true times of a numbered clip of one of the usual kinds."""
    folder = tmp_path_factory.mktemp("clips")
    return functools.cache(lambda name: (folder / name, write_clip(folder / name, **KINDS[name])))


@pytest.fixture
def copied(tmp_path):
    """Gives the working copy of a clip, with all of its pieces or only some."""
    return lambda path, pieces=None: write_copy(path, tmp_path / "copy", pieces)


@pytest.fixture
def damaged_clip(tmp_path):
    """A clip at 25 Hz whose frame 50 is overwritten with zeros."""
    path = tmp_path / "damaged.avi"
    write_clip(path, rate=25, **KINDS["mjpeg.avi"])
    with av.open(str(path)) as file:
        packet = bytes(list(file.demux(video=0))[50])
    path.write_bytes(path.read_bytes().replace(packet, bytes(len(packet))))
    return path
