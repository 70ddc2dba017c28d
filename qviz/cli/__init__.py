"""The `qviz` command. Importing this loads nothing, so that `main` is first to meet Ctrl-C."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

__all__ = ["main"]

DISAGREEMENT, BAD_INPUT, STOPPED, INTERRUPTED = 1, 2, 3, 130  # exit statuses


def main(arguments: "Sequence[str] | None" = None) -> None:
    try:
        from qviz.cli.interrupts import quiet_interrupt

        with quiet_interrupt():
            from qviz.cli import app

            app.main(arguments)
    except KeyboardInterrupt:
        raise SystemExit(INTERRUPTED) from None
