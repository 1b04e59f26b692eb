"""The headline and the warnings that go with a Study's numbers."""

from collections import defaultdict

from annotation.live.scope import accepted_only_warning
from annotation.study.analyses.wording import first_of
from annotation.study.cohort import Cohort
from annotation.study.schemes import scheme_notes
from annotation.study.settings import differences
from core.base.wording import listed


def headline(cohort: Cohort) -> str:
    return (
        f"Reviews: {len(cohort.members):,}"
        + f", and {len(cohort.failures):,} left out" * bool(cohort.failures)
        + f". Participants: {len(cohort.by_participant):,}."
        + " Simulated: these numbers describe no real person." * cohort.simulated
    )


def concerns(cohort: Cohort) -> list[str]:
    notes = [f"`{file}` was left out. {reason}" for file, reason in cohort.failures]
    notes += [
        f"`{file}` has other settings than most: {'; '.join(phrases)}."
        for file, phrases in differences(cohort).items()
    ]
    notes += scheme_notes(cohort)
    notes += filter(None, [cohort.kept_problem])
    if sideless := [m.file for m in cohort.members if not m.summary.affected]:
        notes.append(
            f"The affected side is not set in {listed(sideless)}, so the `affected.` and "
            "`unaffected.` keys are empty there. Set it in the Review's details."
        )
    by_code = defaultdict(list)
    for member in cohort.members:
        for code in dict.fromkeys(entry.code for entry in member.summary.entries()):
            by_code[code].append(f"`{member.file}`")
    notes += [
        f"To check ({code}) in {first_of(files)}. `reachmark status REVIEW` says more."
        for code, files in by_code.items()
    ]
    if cohort.counting.accepted_only:
        notes.append(accepted_only_warning())
    return [*notes, *cohort.repeat_notes, *cohort.consensus_notes, *cohort.score_notes]
