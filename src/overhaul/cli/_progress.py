"""A bar that shows how a long run is going, and leaves nothing behind."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(shown: bool) -> Iterator[Callable[[str, float], None]]:
    """A function to call with a few words, and the share of the work that is done."""
    if not shown:
        yield lambda text, share: None
        return
    from rich import progress
    from rich.console import Console

    columns = progress.BarColumn(), "{task.description}", progress.TimeElapsedColumn()
    with progress.Progress(
        *columns, console=Console(stderr=True, force_jupyter=False), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=1.0)
        yield lambda text, share: bar.update(task, completed=share, description=text)
