import pytest

from core.base.code import code_digest


@pytest.mark.parametrize("place", ["core/moved_away", "core/moved_away.py"])
def test_a_place_without_source_is_an_error_also_beside_one_that_has_some(place):
    with pytest.raises(FileNotFoundError, match="moved_away"):
        code_digest("core/signals", place)
