import json
import zlib

import pytest

from annotation.model.contents import Edit
from annotation.model.labels import Label
from annotation.storage.stored_values import packed


@pytest.mark.parametrize(("removed", "added"), [(0, 0), (1, 0), (2000, 2001), (4500, 3)])
def test_a_step_of_any_length_is_one_json_document(removed, added):
    labels = [Label("p2p_left", n, n + 1, note='é"]', id=n + 1) for n in range(4500)]
    edit = Edit("", tuple(labels[:removed]), tuple(labels[:added]), {"searched": ("[]", "[1]")})
    rows = [label[:13] for label in labels]  # up to the id, as they have no attributes
    whole = {"removed": rows[:removed], "added": rows[:added], "documents": edit.documents}
    assert zlib.decompress(packed(edit)).decode() == json.dumps(whole)
