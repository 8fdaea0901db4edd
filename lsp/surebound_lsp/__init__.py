"""The language server for Surebound's models."""

from __future__ import annotations

import argparse
from importlib.metadata import version

__all__ = ["main"]


def main() -> None:
    """Run `surebound-lsp`."""
    parser = argparse.ArgumentParser(
        prog="surebound-lsp",
        description="Surebound's language server. An editor starts it, and talks to it in the "
        "Language Server Protocol on standard input and output.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {version('surebound')}")
    parser.add_argument("--stdio", action="store_true", help="accepted, since editors pass it")
    parser.parse_args()

    from surebound_lsp.handlers import server  # late, since the worker has no use for pygls

    server.serve()
