import pytest
from lsprotocol import types

from lsp.editor import ENDLESS, EXAMPLES, until

Severity = types.DiagnosticSeverity
CORPUS = EXAMPLES.parents[1] / "shared" / "corpus"


async def test_several_errors_come_at_once_and_go_when_mended(editor):
    model = editor.open("let a = 1 + * 2 in\nlet b = heigth in\nlet c = [1] + 1 in\na")
    found = await model.first_diagnostics()
    assert [(each.range.start.line, each.severity, each.source) for each in found] == [
        (line, Severity.Error, "surebound") for line in range(3)
    ]
    assert [model.under(each.range) for each in found] == ["*", "heigth", "[1]"]
    assert await model.lens() == "no bounds while the model has errors"
    model.edit("let a = 1 + 2 in a")
    assert await model.final_diagnostics() == []


@pytest.mark.parametrize(
    ("text", "code", "marked"),
    [
        ("let x = sample in score(x - 0.5); x", "stuck", "score(x - 0.5)"),
        ("let x = sample uniform(-1, 1) in 1 + log(x)", "stuck", "log(x)"),
        ("let s = sample - 0.5 in sample normal(0, s)", "stuck", "sample normal(0, s)"),
        ("if sample < 0.5 then 1 else sqrt(-1)", "stuck", "sqrt(-1)"),
        ("# discretization 0 1 0.5\nsample uniform(0, 10)", "missed-mass", None),
        ("# discretisation 0 1 0.5\nsample", "setting", "# discretisation 0 1 0.5"),
    ],
)
async def test_a_doubtful_model_gets_one_warning(editor, text, code, marked):
    editor.configure(tolerance=0.05)
    model = editor.open(text)
    (found,) = await model.final_diagnostics()
    assert (found.code, found.severity) == (code, Severity.Warning)
    assert marked in (None, model.under(found.range))


async def test_a_weight_without_a_bound_is_marked_at_its_score(editor):
    editor.configure(timeBudget=1)
    model = editor.open("let x = sample in score(2); score(1 / (x * x)); x")
    marks = model.marks(await model.final_diagnostics())
    assert [text for code, text in marks if code == "unbounded-weight"] == ["score(1 / (x * x))"]


async def test_certain_faults_need_no_analysis(editor):
    editor.configure(timeBudget=0)
    model = editor.open("if sample < 2 then log(-1) else 7")
    marks = model.marks(await model.final_diagnostics())
    assert sorted(marks) == [("stuck", "log(-1)"), ("untaken", "7")]


@pytest.mark.parametrize("guard", ["x + y > 1 and x < 0.5 and y < 0.5", "x * x + y * y < x * y"])
async def test_a_branch_that_only_the_solver_rules_out_is_faded(editor, guard):
    model = editor.open(f"let x = sample in let y = sample in\nif {guard} then 41 + 1 else 0")
    (found,) = await model.final_diagnostics()
    assert model.under(found.range) == "41 + 1"
    assert (found.severity, list(found.tags)) == (Severity.Hint, [types.DiagnosticTag.Unnecessary])


async def test_impossible_evidence_is_an_error(editor):
    model = editor.open("let x = sample in\ncondition(x > 2);\nx")
    (found,) = await model.final_diagnostics()
    assert (found.code, found.severity) == ("impossible-evidence", Severity.Error)
    assert await model.lens() == "no posterior: Z = 0"


async def test_loose_bounds_are_noted_when_the_budget_ends(editor):
    editor.configure(timeBudget=1)
    model = editor.open(ENDLESS)
    (found,) = await model.final_diagnostics()
    assert (found.code, found.severity) == ("loose", Severity.Information)
    assert not any(each.diagnostics for each in model.publications()[:-1])


async def test_a_guarded_function_is_not_warned_of(editor):
    editor.configure(tolerance=0.05)
    model = editor.open("let x = sample uniform(-1, 1) in if x > 0 then sqrt(x) else score(-x)")
    assert await model.final_diagnostics() == []


async def test_closing_a_model_clears_its_diagnostics(editor):
    model = editor.open("1 +")
    assert await model.first_diagnostics()
    model.close()
    await until(lambda: not editor.published[model.uri][-1].diagnostics)


async def test_data_is_read_beside_the_model_and_again_when_it_changes(editor, tmp_path):
    table = tmp_path / "my data" / "lengths.csv"
    table.parent.mkdir()
    text = "# data xs=lengths.csv\nmatch xs | [] -> 0 | [x | rest] -> x"
    model = editor.open(text, table.with_name("model.spcf").as_uri())
    assert model.marks(await model.first_diagnostics()) == [("error", "# data xs=lengths.csv")]
    table.write_text("2\n5\n3\n")
    change = types.FileEvent(table.as_uri(), types.FileChangeType.Created)
    editor.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams([change]))
    assert "length 3, each item a whole number in `[2, 5]`" in await model.hover("xs |")
    assert "Z ∈" in await model.settled()


@pytest.mark.parametrize("folder", [EXAMPLES, CORPUS], ids=["examples", "corpus"])
async def test_reading_and_types_find_no_fault_in_healthy_models(editor, folder):
    if not folder.is_dir():
        pytest.skip("GuBPI's models are not beside this checkout")
    editor.configure(timeBudget=0)
    models = [editor.open(path.read_text(), path.as_uri()) for path in folder.rglob("*.spcf")]
    assert models
    for model in models:
        assert {each.code for each in await model.final_diagnostics()} <= {"untaken"}, model.uri
