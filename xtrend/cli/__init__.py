"""The ``xtrend`` command, and the machinery that takes a folder of files to one result."""

from xtrend.cli.command import main

__all__ = ["main"]
