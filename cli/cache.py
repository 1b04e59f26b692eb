"""The cache's size and limit."""

from typing import Annotated

from typer import Option

from core.folders import cache_folder


def cache(
    clear: Annotated[
        bool, Option("--clear", help="Remove all that no open Review is using.")
    ] = False,
    limit: Annotated[float | None, Option(metavar="GB", help="Set the size limit.")] = None,
) -> None:
    """Print where the cache is and its size. All in it can be made again from the sources."""
    from core.cache import limit as limits

    if limit is not None:
        limits.set_limit_gb(limit)
        limits.enforce()
    if clear:
        limits.clear()
    usage = limits.usage()
    print(f"Folder: {cache_folder()}")
    print(f"Size: {limits.size_text(usage.size_bytes)}")
    print(f"In use: {limits.size_text(usage.in_use_bytes)}")
    print(f"Limit: {limits.limit_gb():g} GB")


COMMANDS = (cache,)
