"""Printing that leaves users' text as it is."""

import re

from rich.console import Console

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def plain_console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(text: str, style: str | None = None, stderr: bool = False) -> None:
    """Print one line unbroken, so that a path in it can be copied or searched for."""
    console = plain_console(stderr)
    printable = (
        _CONTROL_CHARACTERS.sub("?", text).encode(console.encoding, "replace").decode(console.encoding)
    )
    console.print(printable, style=style, soft_wrap=True)
