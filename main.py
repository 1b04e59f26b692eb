"""The command line: it opens the window, or runs one of the commands in `cli`."""

import os
import re
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, NoReturn

import typer
from typer import Option

from cli import (
    batch,
    cache,
    deciding,
    export,
    labelling,
    making,
    no_console,
    raters,
    results,
    settings,
    study,
    video,
)
from cli.terminal import INTERRUPTED, end_on_ctrl_c, prepare_streams, say
from core.base.errors import ReachmarkError, ReachmarkWarning
from core.base.version import VERSION

app = typer.Typer(
    help="Review wearable-sensor recordings of arm use after stroke.\n\n"
    "`reachmark [REVIEW | FILE... | FOLDER]` opens the window; the commands need no display. "
    "Times are seconds from the Recording's start.",
    epilog="`reachmark demo` is a good start. `reachmark COMMAND --help` lists the options.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for group in (
    making,
    batch,
    labelling,
    deciding,
    results,
    export,
    settings,
    video,
    raters,
    study,
    cache,
):
    for command in group.COMMANDS:
        # The whole first sentence; typer would cut it off at the end of the line.
        summary = re.split(r"(?<=\.)\s", str(command.__doc__))[0]
        app.command(short_help=summary)(command)


@app.callback(invoke_without_command=True)
def _options(
    version: Annotated[bool, Option("--version", help="Print the version.")] = False,
) -> None:
    if version:
        print(VERSION)
        raise typer.Exit


def _wants_window(arguments: Sequence[str]) -> bool:
    commands = {
        c.name or c.callback.__name__.replace("_", "-")
        for c in app.registered_commands
        if c.callback
    }
    if not arguments:
        return True
    # A bare word that is no file is more likely a misspelt command, which typer explains.
    first = Path(arguments[0])
    is_file = first.exists() or bool(first.suffix) or len(first.parts) > 1
    if arguments[0] in commands or arguments[0].startswith("-") or not is_file:
        return False
    for word in arguments[1:]:
        if (word in commands or word.startswith("-")) and not Path(word).exists():
            raise ReachmarkError(
                f"`{word}` is no file, and the window takes only files. A command comes first, as "
                "in `reachmark metrics REVIEW --json`; `reachmark --help` lists them."
            )
    return True


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    say(f"Warning: {message}")


def _restart_in_utf_8() -> None:
    """Where names are taken for ASCII (`LC_ALL=C`), no library can open a path with an accent."""
    if sys.getfilesystemencoding() == "ascii":
        os.environ["PYTHONUTF8"] = "1"  # for the workers
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])


def _fail(message: str) -> NoReturn:
    say(message)
    no_console.show_error(message)
    sys.exit(2)


def run() -> None:
    _restart_in_utf_8()
    no_console.prepare()
    prepare_streams()
    end_on_ctrl_c()
    warnings.simplefilter("always", ReachmarkWarning)
    warnings.showwarning = _show_warning
    try:
        if _wants_window(sys.argv[1:]):
            from gui.app import launch

            launch.show([Path(argument) for argument in sys.argv[1:]])
        else:
            app(prog_name="reachmark")
    except ReachmarkError as error:
        _fail(str(error))
    except KeyboardInterrupt:  # while the window's libraries load; typer does the same in a command
        sys.exit(INTERRUPTED)
    except BrokenPipeError:  # as in `reachmark labels ... | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:  # a name that is too long, a share that has gone, a full disk
        where = f"`{error.filename}`: " if error.filename else ""
        _fail(f"{where}{error.strerror or error}. Check the name, your access and the free space.")


if __name__ == "__main__":
    run()
