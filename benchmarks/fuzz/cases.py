"""A case is a sample with one file mutated. Its parser, seed and number decide it."""

import shutil
from random import Random

from benchmarks.fuzz.mutations import mutated


def case(samples, parser, seed, number):
    random = Random(f"{parser} {seed} {number}")
    sample = random.choice([sample for sample in samples if sample.parser == parser])
    name = random.choice([next(iter(sample.files)), *sample.files])
    others = [content for other in samples for content in other.files.values()]
    content = mutated(sample.files[name], random, others)
    return sample._replace(files=sample.files | {name: content})


def laid_out(sample, folder):
    """Gives the file to open."""
    shutil.rmtree(folder, ignore_errors=True)
    for name, content in sample.files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder / next(iter(sample.files))
