import base64
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from annotation.assist import reviewing
from annotation.report.facts import correction_table
from benchmarks.support.reviews import command, quietly, reaching, review_of, shaking, times

NOTE = '<script>alert("x")</script> =1+1 $a_$ {{ 7 * 7 }}'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.rows, self.text = set(), [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]
        if tag == "tr":
            self.rows.append([])
        if tag == "td":
            self.rows[-1].append("")

    def handle_data(self, data):
        self.text += data
        if self.lasttag in ("td", "sup") and data.strip():
            self.rows[-1][-1] += data

    def row(self, title):
        return next(row[1:] for row in self.rows if row and row[0] == title)


def test_the_report_holds_the_numbers_the_corrections_and_users_text_as_text(tmp_path):
    time_s = times(60)
    arms = {"left_wrist": reaching(time_s, range(4, 44, 4)), "right_wrist": shaking(time_s)}
    with review_of(tmp_path, arms, affected="left", participant=NOTE) as review:
        quietly(review.detect, "p2p")
        first, second, third, *_ = review.labels("p2p_left").index
        review.accept(first)
        review.resize(second, end_s=8.7)
        review.reject(third)
        review.mark_fault(50, 55, "left_wrist", "noise", NOTE)
        review.set_settings({"counts": {"active_g": 0.04}})
    assert command("report", review.path, tmp_path / "a.html").code == 0
    page = Page(tmp_path / "a.html")
    assert float(page.row("Activity counts, /min")[1]) == pytest.approx(19, abs=0.11)
    assert page.row("Movements")[0] == "9"
    assert page.row("P2P left") == ["1", "1", "0", "0", "1", "7", "0.0"]
    assert page.row("Left wrist") == ["0:50", "5.00 s", "noise: excluded", NOTE]
    assert "0.04 g (default 0.05)" in page.text
    assert "script" not in page.tags
    assert len(page.addresses) == 4
    for address in page.addresses:
        svg = base64.b64decode(address.removeprefix("data:image/svg+xml;base64,"), validate=True)
        assert ElementTree.fromstring(svg).tag.endswith("svg")
    review = quietly(type(review), review.path)
    assert review.report(tmp_path / "b.html").read_bytes() == (tmp_path / "a.html").read_bytes()


def test_a_report_on_one_accelerometer_says_why_things_are_missing(tmp_path):
    review_of(tmp_path, {"pelvis": shaking(times(20))[:2]}).report(tmp_path / "a.html")
    page = Page(tmp_path / "a.html")
    assert "There is no sensor on the left wrist." in page.text
    assert not re.search(r"\bnan\b", page.text, re.IGNORECASE)
    assert command("report", tmp_path / "visit.reachmark", tmp_path / "visit.reachmark").code == 2


def test_what_nobody_looked_at_is_counted_apart(detected):
    ids = detected.labels("p2p_left").index.tolist()
    detected.accept(ids[0])
    detected._live.change(reviewing.accept_in_bulk, ids[1:4])
    table = correction_table(detected._live.contents)
    row = next(row for row in table.rows if row[0].text == "P2P left")
    counts = dict(zip(table.heads, (cell.text for cell in row), strict=True))
    assert (counts["Accepted as proposed"], counts["Accepted in bulk"]) == ("1", "3")
