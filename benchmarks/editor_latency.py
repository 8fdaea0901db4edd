"""How long `surebound-lsp` keeps an editor waiting on a model of 500 lines.

    python benchmarks/editor_latency.py

Each time is a round trip, measured by a client of the real server process.
"""

import asyncio
import statistics
import sys
import time

from lsprotocol import types
from pygls.lsp.client import LanguageClient

LINES = 500
REPEATS = 50
URI = "untitled:benchmark.spcf"


def model(variant):
    """Draws, recursive functions, branches and observations. `variant` stands for an edit."""
    lines = [f"let total0 = sample uniform(0, {variant + 1}) in"]
    for n in range(1, (LINES - 2) // 6 + 1):
        lines += [
            f"let rate{n} = sample beta(2, 3) in",
            f"letrec count{n} k =",
            f"  if sample < rate{n} then k else count{n} (k + 1) in",
            f"let mean{n} = if rate{n} < 0.5 then count{n} 0 else sqrt(rate{n}) in",
            f"observe {n % 7} from normal(mean{n}, 2);",
            f"let total{n} = total{n - 1} + mean{n} / 100 in",
        ]
    return "\n".join([*lines, f"total{n}"])


class Session:
    def __init__(self):
        self.client = LanguageClient("benchmark", "1")
        self.document = types.TextDocumentIdentifier(URI)
        self.version = 0
        self._published = asyncio.Queue()
        self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(
            lambda params: self._published.put_nowait(params)
        )

    async def start(self):
        await self.client.start_io(sys.executable, "-c", "import surebound_lsp as s; s.main()")
        await self.client.initialize_async(types.InitializeParams(types.ClientCapabilities()))
        item = types.TextDocumentItem(URI, "spcf", self.version, model(0))
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        await self.hover(0)

    async def stop(self):
        await self.client.shutdown_async(None)
        self.client.exit(None)
        await self.client.stop()

    async def set_budget(self, seconds):
        settings = types.DidChangeConfigurationParams({"surebound": {"timeBudget": seconds}})
        self.client.workspace_did_change_configuration(settings)
        await asyncio.sleep(2)  # for the analysis to end, or to get going

    async def edit(self, ending):
        """Gives the model a faulty ending, and waits until that is marked."""
        self.version += 1
        self.client.text_document_did_change(
            types.DidChangeTextDocumentParams(
                types.VersionedTextDocumentIdentifier(self.version, URI),
                [types.TextDocumentContentChangeWholeDocument(model(self.version) + ending)],
            )
        )
        await self._diagnostics()

    async def hover(self, count):
        position = types.Position(count * LINES // REPEATS, 8)
        params = types.HoverParams(self.document, position)
        assert await self.client.text_document_hover_async(params)

    async def assert_analysing(self):
        params = types.CodeLensParams(self.document)
        (lens,) = await self.client.text_document_code_lens_async(params)
        assert "…" in lens.command.title, lens.command.title

    async def _diagnostics(self):
        while True:
            published = await self._published.get()
            if published.version == self.version and published.diagnostics:
                return


async def measure(label, action, pause):
    milliseconds = []
    for count in range(REPEATS):
        start = time.perf_counter()
        await action(count)
        milliseconds.append(1000 * (time.perf_counter() - start))
        await asyncio.sleep(pause)
    print(f"{label:<44}{statistics.median(milliseconds):>8.1f}{max(milliseconds):>9.1f}")


async def main():
    session = Session()
    await session.start()
    print(f"{f'milliseconds, of {REPEATS} requests':<44}{'median':>8}{'slowest':>9}")
    await session.set_budget(0)
    await measure("hover", session.hover, 0.02)
    await session.set_budget(600)
    await measure("hover while an analysis runs", session.hover, 0.02)
    await session.assert_analysing()
    await measure("edit until a type error is marked", lambda _: session.edit(" + [1]"), 0.5)
    await measure("edit until ranges mark a fault", lambda _: session.edit(" + log(-1)"), 0.5)
    await session.stop()


if __name__ == "__main__":
    asyncio.run(main())
