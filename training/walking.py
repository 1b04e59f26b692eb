"""Train the shipped walking classifiers: `python -m training.walking`."""

import sys

from core.detectors.walking.fitting import Example, train
from core.detectors.walking.model import WEIGHTS_FILE, save_models
from training.drills import drills
from training.public_sets import FOLDER, OPEN_SETS, cases, subjects
from training.simulated import participants


def training_subjects() -> dict[str, list[Example]]:
    """All that the shipped weights learn from."""
    if missing := [name for name in OPEN_SETS if not cases(name)]:
        sys.exit(f"`{FOLDER}` lacks {', '.join(missing)}. Set REACHMARK_DATA to the public sets.")
    real = {who: examples for name in OPEN_SETS for who, examples in subjects(name).items()}
    return real | {"simulated": drills() + participants()}


def main() -> None:
    models = train(example for examples in training_subjects().values() for example in examples)
    note = "\n".join(
        [
            f"{WEIGHTS_FILE.name} is made by `python -m training.walking`, from simulated movement",
            "and from these public recordings:",
            "",
            *(f"- {name}: {credit}" for name, credit in OPEN_SETS.items()),
            "",
        ]
    )
    save_models(WEIGHTS_FILE, models, note)
    WEIGHTS_FILE.with_suffix(".txt").write_text(note, encoding="utf-8")
    for name, model in sorted(models.items()):
        print(f"{name}: {len(model.vectors)} support vectors")


if __name__ == "__main__":
    main()
