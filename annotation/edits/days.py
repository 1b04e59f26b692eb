"""Leaving a day out of every metric, with a reason, and taking it back in."""

from annotation.edits.draft import Draft, remains
from annotation.model.contents import Contents, Edit
from annotation.model.labels import Label
from annotation.model.tracks import LEFT_OUT
from core.base.clock import Day
from core.base.errors import ReachmarkError
from core.base.intervals import Intervals


def day_named(contents: Contents, name: object) -> Day:
    """Find a day by its date, by its title, or by its number from 1."""
    clock = contents.recording.clock
    days, dates = clock.days(contents.recording.duration_us), []
    for number, day in enumerate(days, 1):
        moment = clock.local(day.start_us)
        dates.append(moment.date().isoformat() if moment else str(number))
        if str(name).strip() in (dates[-1], day.title, str(number)):
            return day
    raise ReachmarkError(
        f"This Recording has no day `{name}`. Give a date, or a number from 1, out of: "
        f"{', '.join(dates)}."
    )


def leave_out(contents: Contents, day: Day, reason: str) -> Edit:
    if not reason.strip():
        raise ReachmarkError(f"Say why {day.title} is left out. The reason goes into the report.")
    draft = _without(contents, day)
    value = contents.track(LEFT_OUT).usual_value
    draft.place([Label(LEFT_OUT, day.start_us, day.end_us, value, note=reason.strip())])
    return draft.edit(f"Left out {day.title}")


def take_back(contents: Contents, day: Day) -> Edit:
    if not len(contents.labels[LEFT_OUT].live.overlapping(day.start_us, day.end_us)):
        raise ReachmarkError(f"{day.title} is not left out, so there is nothing to take back.")
    return _without(contents, day).edit(f"Took {day.title} back in")


def _without(contents: Contents, day: Day) -> Draft:
    draft, span = Draft(contents), Intervals.span(day.start_us, day.end_us)
    for label in contents.labels[LEFT_OUT].live.overlapping(day.start_us, day.end_us):
        draft.remove([label])
        draft.set_aside(remains(label, span, is_stretch=True))
    return draft
