"""An editor's side of the protocol, on top of pytest-lsp's client."""

import asyncio
import re
import sys
from collections import Counter, defaultdict
from itertools import count
from pathlib import Path

import psutil
import pytest_lsp
from lsprotocol import types
from pygls.protocol import default_converter
from pytest_lsp.client import DEFAULT_CLIENT_FEATURES, register_lsp_features

SERVER = pytest_lsp.ClientServerConfig(
    [sys.executable, "-c", "import surebound_lsp; surebound_lsp.main()"],
    client_factory=lambda: Editor(),
)
EXAMPLES = Path(__file__).parents[2] / "examples"

# Nine linked draws under a curved guard: no budget of these tests is enough for it.
ENDLESS = """# discretization 0 1 0.5
let a = sample in let b = sample in let c = sample in
let d = sample in let e = sample in let f = sample in
let g = sample in let h = sample in let i = sample in
condition(exp(a * b * c) * sqrt(d + e * f) + log(1 + g * h * i * a) < 1 + b * e * h);
a
"""


async def until(condition):
    """Waits for a condition, which may be a coroutine function, and returns its value."""
    async with asyncio.timeout(90):  # reached only by a test that fails
        while True:
            value = condition()
            if value := await value if asyncio.iscoroutine(value) else value:
                return value
            await asyncio.sleep(0.02)


class Editor(pytest_lsp.LanguageClient):
    def __init__(self):
        super().__init__(converter_factory=default_converter)
        self.published = defaultdict(list)  # every set of diagnostics, by document
        self.nudges = Counter()  # how often the server has said that something changed
        self.documents = []
        self._numbers = count()
        features = {
            types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS: lambda p: self.published[p.uri].append(p),
            types.WORKSPACE_CODE_LENS_REFRESH: lambda _=None: self.nudges.update(["lens"]),
            types.WORKSPACE_INLAY_HINT_REFRESH: lambda _=None: self.nudges.update(["hints"]),
            "surebound/posteriorChanged": lambda params: self.nudges.update([params.uri]),
        }
        register_lsp_features(self, DEFAULT_CLIENT_FEATURES | features)

    async def begin(self, client="visual-studio-code", **settings):
        capabilities = pytest_lsp.client_capabilities(client)
        answer = await self.initialize_session(
            types.InitializeParams(capabilities, initialization_options=settings)
        )
        self.encoding = answer.capabilities.position_encoding

    def configure(self, **settings):
        self.workspace_did_change_configuration(
            types.DidChangeConfigurationParams({"surebound": settings})
        )

    def open(self, text, uri=None):
        document = Document(self, uri or f"untitled:model-{next(self._numbers)}.spcf", text)
        self.documents.append(document)
        return document

    @property
    def process(self):
        return psutil.Process(self._server.pid)

    def workers(self):
        return [child for child in self.process.children() if is_alive(child)]


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Document:
    """A place is given as a piece of the text, with `‸` at the cursor if not at its start."""

    def __init__(self, editor, uri, text):
        self.editor, self.uri, self.text, self.version = editor, uri, text, 1
        self.id = types.TextDocumentIdentifier(uri)
        item = types.TextDocumentItem(uri, "spcf", self.version, text)
        editor.text_document_did_open(types.DidOpenTextDocumentParams(item))

    def edit(self, text):
        self.text, self.version = text, self.version + 1
        self.editor.text_document_did_change(
            types.DidChangeTextDocumentParams(
                types.VersionedTextDocumentIdentifier(self.version, self.uri),
                [types.TextDocumentContentChangeWholeDocument(text)],
            )
        )

    def close(self):
        self.editor.documents.remove(self)
        self.editor.text_document_did_close(types.DidCloseTextDocumentParams(self.id))

    def at(self, place):
        offset = self.text.index(place.replace("‸", "")) + max(0, place.find("‸"))
        lines = re.split(r"\r\n|\r|\n", self.text[:offset])
        codec, width = self._units()
        return types.Position(len(lines) - 1, len(lines[-1].encode(codec)) // width)

    def offset(self, position):
        lines = re.findall(r"[^\r\n]*(?:\r\n|\r|\n|\Z)", self.text)
        codec, width = self._units()
        before = lines[position.line].encode(codec)[: position.character * width].decode(codec)
        return len("".join(lines[: position.line]) + before)

    def under(self, span):
        return self.text[self.offset(span.start) : self.offset(span.end)]

    def _units(self):
        return ("utf-8", 1) if self.editor.encoding == "utf-8" else ("utf-16-le", 2)

    async def ask(self, method, place=None, **others):
        if place is not None:
            others["position"] = place if isinstance(place, types.Position) else self.at(place)
        params = types.METHOD_TO_TYPES[method][2](text_document=self.id, **others)
        return await self.editor.protocol.send_request_async(method, params)

    async def hover(self, place):
        answer = await self.ask(types.TEXT_DOCUMENT_HOVER, place)
        return answer and answer.contents.value

    async def lens(self):
        (lens,) = await self.ask(types.TEXT_DOCUMENT_CODE_LENS)
        return lens.command.title

    async def plot(self):
        params = {"textDocument": {"uri": self.uri}}
        return await self.editor.protocol.send_request_async("surebound/posterior", params)

    async def settled(self):
        """The code lens, once the analysis has ended."""

        async def final_lens():
            title = await self.lens()
            return "…" not in title and title

        await self.first_diagnostics()
        return await until(final_lens)

    async def tightening(self):
        """The code lens, once it shows the bounds of an analysis that is still running."""

        async def live_lens():
            title = await self.lens()
            return "tightening" in title and title

        return await until(live_lens)

    def publications(self):
        return [each for each in self.editor.published[self.uri] if each.version == self.version]

    async def first_diagnostics(self):
        return list((await until(self.publications))[0].diagnostics)

    async def final_diagnostics(self):
        await self.settled()
        return list(self.publications()[-1].diagnostics)

    def marks(self, diagnostics):
        """Each diagnostic as its code and the text that it marks."""
        return [(each.code or "error", self.under(each.range)) for each in diagnostics]


def intervals(text):
    return [
        (float(lower), float(upper))
        for lower, upper in re.findall(r"[\[(]([-\w.]+), ([-\w.]+)[\])]", text)
    ]
