"""Upkeep: the cache, and restoring a damaged Review."""

from typing import Annotated

from typer import Option

from cli.options import ReviewPath
from core.base.errors import ReachmarkError
from core.base.folders import cache_folder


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


def restore(review: ReviewPath) -> None:
    """Put the newest sound backup in the place of a damaged Review. The damaged file is kept.

    Where the Review is sound but a backup holds work that it lacks, that backup is put beside it.
    """
    from annotation.storage import rescue, restoring
    from annotation.storage.backups import backups_of

    is_deleted = not review.exists() and backups_of(review)
    if not is_deleted and not restoring.is_damaged(review):
        work, backups = rescue.work_in(review), backups_of(review)
        paths = [*backups, *rescue.rescued_files(review)]
        if not (work and (found := rescue.rescued_work(work, paths))):
            print(f"`{review.name}` is sound, so nothing was changed.")
            return
        for each in found:
            beside = rescue.put_beside(review, each, backups)
            print(f"{each.describe(review)} That work is now in `{beside.name}`.")
            if each.can_be_merged:
                print(f'`reachmark merge "{review}" "{beside}"` joins the two.')
        return
    if (remedy := restoring.remedy_for(review)) is None:
        raise ReachmarkError(restoring.no_remedy(review))
    damaged = restoring.restore(review, remedy)
    print(f"Restored `{review.name}`. {remedy.description}")
    if damaged:
        print(f"The damaged file is now `{damaged.name}`.")


COMMANDS = (cache, restore)
