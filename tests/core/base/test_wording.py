from core.base.wording import counted, listed


def test_names_and_counts_read_as_a_sentence_has_them():
    assert [listed("abc"[:n]) for n in range(4)] == ["", "`a`", "`a` and `b`", "`a`, `b` and `c`"]
    assert [counted(n, "label") for n in (0, 1, 1200)] == ["0 labels", "1 label", "1,200 labels"]
