"""A progress bar on standard error."""

import time
from collections.abc import Generator, Iterable
from typing import TypeVar

Row = TypeVar("Row")
_REDRAW_SECONDS = 0.1


def with_progress(
    rows: Iterable[Row], total: int, done: int = 0, label: str = "points"
) -> Generator[Row, None, None]:
    """The same rows. Where standard error is not a terminal, only the last state is printed."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

    columns = (
        BarColumn(),
        MofNCompleteColumn(),
        TextColumn(label),
        TimeRemainingColumn(elapsed_when_finished=True),
    )
    # No thread redraws it, since workers may be forked while it is shown.
    bar = Progress(
        *columns,
        console=Console(stderr=True),
        auto_refresh=False,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    with bar:
        task, drawn = bar.add_task("", total=total, completed=done), 0.0
        for row in rows:
            yield row
            bar.advance(task)
            if time.monotonic() - drawn > _REDRAW_SECONDS:
                bar.refresh()
                drawn = time.monotonic()
