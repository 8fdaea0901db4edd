import pytest
import pytest_lsp

from lsp.editor import SERVER, Editor

SETTINGS = {"tolerance": 1e-4, "timeBudget": 60}


@pytest_lsp.fixture(config=SERVER, scope="session")
async def shared_editor(client: Editor):
    await client.begin(**SETTINGS)
    client.open("")  # the server keeps its worker while any model is open
    yield
    await client.shutdown_session()


@pytest.fixture
async def editor(shared_editor):
    """One server serves most tests, since starting one takes a second."""
    yield shared_editor
    for document in shared_editor.documents[1:]:
        document.close()
    shared_editor.configure(**SETTINGS)
    messages, shared_editor.messages = shared_editor.messages, []
    assert not messages


@pytest_lsp.fixture(config=SERVER)
async def new_editor(client: Editor):
    """A server of the test's own, not yet initialised."""
    yield
    if client._server.returncode is None:
        await client.shutdown_session()
