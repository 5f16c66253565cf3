import signal
from typing import NoReturn


def interrupt_on_signals() -> None:
    """Makes SIGTERM and SIGINT raise KeyboardInterrupt, also where a shell started us with SIGINT ignored."""

    def interrupt(number: int, frame: object) -> NoReturn:
        _handle(signal.SIG_DFL)  # A second signal ends the process at once.
        raise KeyboardInterrupt

    _handle(interrupt)


def _handle(handler: "signal._HANDLER") -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handler)
