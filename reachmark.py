"""Review wearable-sensor recordings of arm use after stroke, from a script.

`new` makes a `Review` from sensor files and `open` opens one; a `Study` analyses a folder of them.
`help` on any of these shows its parameters and an example. In the examples, `review` is 70 s of two
wrists that each make four detected movements of 0.3 m, and `study` has three such Reviews.
"""


def _require_own_packages() -> None:
    """Python looks beside a script first, so a user's `core.py` would be taken for our `core`."""
    from importlib.util import find_spec
    from pathlib import Path

    for name in ("annotation", "core", "resources"):
        spec = find_spec(name)
        ours = Path(__file__).resolve().parent / name / "__init__.py"
        if spec and spec.origin and not (ours.exists() and ours.samefile(spec.origin)):
            found = Path(spec.origin)
            raise ImportError(
                f"`{found.parent if found.stem == '__init__' else found}` hides Reachmark's own "
                f"package `{name}`. Rename it, or keep the script that uses Reachmark in another "
                "folder. If it came with another package, give Reachmark an environment of its own."
            )


_require_own_packages()

from annotation.api.functions import (
    agree,
    batch,
    consensus,
    copy,
    inspect,
    new,
    open,
    train_walking,
)
from annotation.api.review import Review
from annotation.api.study import Study
from core.base.errors import ReachmarkError, ReachmarkWarning
from core.base.version import VERSION as __version__

__all__ = [
    "ReachmarkError",
    "ReachmarkWarning",
    "Review",
    "Study",
    "__version__",
    "agree",
    "batch",
    "consensus",
    "copy",
    "inspect",
    "new",
    "open",
    "train_walking",
]
