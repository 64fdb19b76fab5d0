"""An independent client, with the capabilities of real editors old and new.

It parses every message into the specification's types, and fails on a result that the editor
has not said it can take. `ORF` names the binary.
"""

import asyncio
import os
import shutil
from pathlib import Path

import pytest
import pytest_lsp
from lsprotocol import types
from pygls.uris import to_fs_path

ROOT = Path(__file__).resolve().parents[3]
ORF = os.environ.get("ORF", str(ROOT / "target/debug/orf"))
EDITORS = [
    "emacs@v29.1",
    "neovim@v0.6.1",
    "neovim@v0.7.0",
    "neovim@v0.8.0",
    "neovim@v0.9.1",
    "neovim@v0.10.0",
    "neovim@v0.11.0",
    "visual-studio-code@v1.65.2",
]
RELEASE = types.Position(line=14, character=9)  # `lock.release();`, the write left buffered


def make_client():
    client = pytest_lsp.make_test_lsp_client()
    # lsprotocol 2025.0.0 takes a code action that has a command for a bare command.
    converter = client.protocol._converter
    converter.register_structure_hook(
        types.Command | types.CodeAction, lambda it, _: converter.structure(it, types.CodeAction)
    )
    for method in [
        types.CLIENT_REGISTER_CAPABILITY,
        types.WORKSPACE_CODE_LENS_REFRESH,
        types.WORKSPACE_INLAY_HINT_REFRESH,
        types.WORKSPACE_SEMANTIC_TOKENS_REFRESH,
    ]:
        client.feature(method)(lambda _params: None)
    return client


@pytest.fixture
def model(tmp_path):
    project = shutil.copytree(ROOT / "tests/models", tmp_path / "models")
    return project / "release_then_read.orf"


@pytest.fixture
def document(model):
    return types.TextDocumentIdentifier(model.as_uri())


@pytest_lsp.fixture(
    params=EDITORS,
    config=pytest_lsp.ClientServerConfig([ORF, "lsp"], client_factory=make_client),
)
async def client(request, lsp_client: pytest_lsp.LanguageClient, model):
    capabilities = pytest_lsp.client_capabilities(request.param)
    await lsp_client.initialize_session(
        types.InitializeParams(capabilities, root_uri=model.parent.as_uri())
    )
    item = types.TextDocumentItem(model.as_uri(), "orf", 1, model.read_text())
    lsp_client.text_document_did_open(types.DidOpenTextDocumentParams(item))
    yield
    await lsp_client.shutdown_session()


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.01)


async def actions_on_warning(client, document):
    await until(lambda: client.diagnostics.get(document.uri))
    [warning] = client.diagnostics[document.uri]
    assert (warning.code, warning.range.start.line) == ("o-race", RELEASE.line)
    params = types.CodeActionParams(document, warning.range, types.CodeActionContext([warning]))
    return await client.text_document_code_action_async(params)


async def test_the_fix_clears_the_warning(client, document):
    edit = (await actions_on_warning(client, document))[0].edit
    support = client.capabilities.workspace.workspace_edit
    if support and support.document_changes:
        edits = edit.document_changes[0].edits
    else:
        edits = edit.changes[document.uri]
    changes = [
        types.TextDocumentContentChangePartial(range=it.range, text=it.new_text) for it in edits
    ]
    edited = types.VersionedTextDocumentIdentifier(version=2, uri=document.uri)
    client.text_document_did_change(types.DidChangeTextDocumentParams(edited, changes))
    await until(lambda: not client.diagnostics[document.uri])


async def test_the_counterexample_reaches_the_user(client, document):
    [command] = [it.command for it in await actions_on_warning(client, document) if it.command]
    await client.workspace_execute_command_async(
        types.ExecuteCommandParams(command.command, command.arguments)
    )
    window = client.capabilities.window
    if window and window.show_document and window.show_document.support:
        await until(lambda: client.shown_documents)
        path = to_fs_path(client.shown_documents[0].uri)
    else:
        await until(lambda: client.messages)
        path = client.messages[0].message.rpartition(" See ")[2]
    assert Path(path).read_text().startswith("confirmed")


async def test_hover_is_in_the_preferred_markup(client, document):
    hover = await client.text_document_hover_async(types.HoverParams(document, RELEASE))
    assert hover.contents.kind == client.capabilities.text_document.hover.content_format[0]
    assert "Spinlock.release" in hover.contents.value


async def test_each_language_feature_answers(client, document):
    at = {"text_document": document, "position": RELEASE}
    whole = types.Range(types.Position(0, 0), types.Position(99, 0))
    answers = await asyncio.gather(
        client.text_document_completion_async(types.CompletionParams(**at)),
        client.text_document_signature_help_async(
            types.SignatureHelpParams(document, types.Position(8, 15))
        ),
        client.text_document_definition_async(types.DefinitionParams(**at)),
        client.text_document_references_async(
            types.ReferenceParams(types.ReferenceContext(True), **at)
        ),
        client.text_document_document_highlight_async(types.DocumentHighlightParams(**at)),
        client.text_document_prepare_rename_async(types.PrepareRenameParams(**at)),
        client.text_document_rename_async(types.RenameParams(new_name="unlock", **at)),
        client.text_document_document_symbol_async(types.DocumentSymbolParams(document)),
        client.workspace_symbol_async(types.WorkspaceSymbolParams("lock")),
        client.text_document_semantic_tokens_full_async(types.SemanticTokensParams(document)),
        client.text_document_folding_range_async(types.FoldingRangeParams(document)),
        client.text_document_inlay_hint_async(types.InlayHintParams(document, whole)),
        client.text_document_code_lens_async(types.CodeLensParams(document)),
        client.text_document_diagnostic_async(types.DocumentDiagnosticParams(document)),
    )
    assert all(answers), answers
    options = types.FormattingOptions(tab_size=4, insert_spaces=True)
    edits = await client.text_document_formatting_async(
        types.DocumentFormattingParams(document, options)
    )
    assert list(edits) == []
