"""What the Start menu and a double click run. Even a library that fails to load gets a message."""

from cli import no_console

no_console.prepare()

import main  # noqa: E402

main.run()
