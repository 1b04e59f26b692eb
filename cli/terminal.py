"""The terminal: results on stdout; progress, warnings and errors on stderr; and Ctrl+C."""

import io
import json
import os
import signal
import sys
import threading
from _thread import interrupt_main
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from types import FrameType
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn
from rich.table import Table
from rich.text import Text

from core.base.progress import Listener

if TYPE_CHECKING:
    import pandas as pd

INTERRUPTED = 130  # the exit code
_GRACE_S = 10.0
_AGAIN_S = 0.005


def prepare_streams() -> None:
    """Write UTF-8 with plain line ends, also when the output is redirected on Windows."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def say(message: object) -> None:
    print(message, file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[Listener]:
    """Show progress: a bar on a terminal, and elsewhere a line for each stage after the first."""
    if not sys.stderr.isatty():
        stages: list[str] = []

        def line(_: float, text: str) -> None:
            if text and text not in stages:
                stages.append(text)
                if len(stages) > 1:
                    say(f"{text}…")

        yield line
        return
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=1)
        yield lambda fraction, text: bar.update(task, completed=fraction, description=text)


def show_facts(facts: Mapping[str, Any], as_json: bool) -> None:
    if as_json:
        print(json.dumps(facts, indent=1, allow_nan=False))
        return
    for key, value in facts.items():
        if key == "warnings":
            for warning in value:
                say(f"Warning: {warning}")
        elif isinstance(value, list | tuple):
            names = (each["name"] if isinstance(each, dict) else each for each in value)
            print(f"{key}: {', '.join(map(str, names))}")
        else:
            text = f"{value:.8g}" if isinstance(value, float) else value
            print(f"{key}: {'not known' if value is None else text}")


def show_table(table: "pd.DataFrame") -> None:
    from annotation.results.tables import as_tsv

    sys.stdout.writelines(as_tsv(table))


def doubt_lines(status: Mapping[str, list[dict[str, str]]]) -> list[str]:
    """A line for each entry of `Review.status`."""
    return [
        f"{heading} ({entry['code']}): {entry['text']}"
        for key, heading in (("to_check", "To check"), ("noted", "Noted"))
        for entry in status.get(key, ())
    ]


def say_doubts(status: Mapping[str, list[dict[str, str]]]) -> None:
    for line in doubt_lines(status):
        say(line)


def show_metrics(flat: Mapping[str, Any], affected: str | None, titles: Mapping[str, str]) -> None:
    """Print the headline metrics. One that cannot be computed points to a numbered reason."""
    from core.base.placements import SIDES
    from core.metrics import catalogue, time_use
    from core.metrics.display import number_text, ratio_text, scale_of
    from core.metrics.headlines import BY_STEM
    from core.metrics.interface import Metric

    reasons: list[str] = []

    def cells(metric: Metric, keys: list[str], title: str) -> list[str]:
        values = [abs(flat[key]) for key in keys if flat.get(key) and not key.startswith("ratio.")]
        scale, unit = scale_of(metric, max(values, default=0))
        row = [title + (f", {unit}" if unit else "")]
        for key in keys:
            if reason := flat["unavailable"].get(key):
                reasons.extend({reason} - set(reasons))
                row.append(f"({reasons.index(reason) + 1})")
            elif key not in flat:
                row.append("")
            else:
                is_ratio = key.startswith("ratio.")
                row.append(
                    ratio_text(flat[key]) if is_ratio else number_text(flat[key] / scale, metric)
                )
        return row

    arms = Table(box=None, pad_edge=False)
    arms.add_column("")
    for title in (*(side.title() + " (affected)" * (side == affected) for side in SIDES), "Ratio"):
        arms.add_column(title, justify="right")
    leading = {BY_STEM[stem]: title for stem, title in titles.items()}
    whole = dict.fromkeys(time_use.OF_RECORDING, "")
    for metric, title in leading.items():
        if not catalogue.ends_in_ratio(metric):
            whole[metric] = title
            continue
        for walking in (True, False) if metric.stem == "activity_counts" else (True,):
            keys = [f"{side}.{metric.key(walking)}" for side in SIDES]
            keys.append(metric.ratio_key(walking))
            arms.add_row(
                *map(Text, cells(metric, keys, title + " without walking" * (not walking)))
            )
    times = Table("", "", box=None, pad_edge=False, show_header=False)
    for metric, title in whole.items():
        times.add_row(*map(Text, cells(metric, [metric.key()], title or metric.title)))
    if flat.get("shared_s") is not None:
        shared = next(metric for metric in catalogue.OF_PAIR if metric.stem == "shared")
        times.add_row(*map(Text, cells(shared, [shared.key()], "Ratios rest on shared time")))
    console = Console(highlight=False)
    console.print(*(arms, "") * bool(arms.rows), times)
    for number, reason in enumerate(reasons, 1):
        print(f"({number}) {reason}")


def end_on_ctrl_c(grace_s: float = _GRACE_S) -> None:
    """Make Ctrl+C end the command. After `grace_s` to tidy up it is killed, which loses nothing."""

    def interrupt(_: int, frame: FrameType | None) -> None:
        if frame and frame.f_code.co_filename == "<frozen importlib._bootstrap>":
            # Raised here, it can be swallowed, or leave the import lock taken for all threads.
            _later(_AGAIN_S, interrupt_main)
            return
        _later(grace_s, lambda: os._exit(INTERRUPTED))
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:  # a background job ignores it
        signal.signal(signal.SIGINT, interrupt)


def _later(delay_s: float, action: Callable[[], None]) -> None:
    timer = threading.Timer(delay_s, action)
    timer.daemon = True
    timer.start()
