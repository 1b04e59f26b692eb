from gui.study.picker import _words_left


def test_the_exact_title_comes_before_longer_ones_that_hold_it():
    titles = [
        "ActiGraph use per valid day, ratio",
        "ActiGraph use, awake, ratio",
        "ActiGraph use, ratio",
    ]
    titles.sort(key=lambda title: _words_left(title, "key", ["actigraph", "use", "ratio"]))
    assert titles[0] == "ActiGraph use, ratio"
