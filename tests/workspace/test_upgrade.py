import pytest

from difusa.cli import main
from difusa.stages.common.params_file import load_params
from difusa.workspace import code, tools

CHANGED = "pipeline/difusa/separation/base.py"
RETIRED = "pipeline/difusa/retired/inner/module.py"


@pytest.fixture
def older(tmp_path, monkeypatch):
    """A workspace that an older difusa made: one file differs, and one has since gone."""
    files = code.installed_files() | {CHANGED: b"# older\n", RETIRED: b"# gone\n"}
    with monkeypatch.context() as patch:
        patch.setattr(code, "installed_files", lambda: files)
        assert main(["init", str(tmp_path / "w")]) == 0
    return tmp_path / "w"


def test_code_and_new_keys_come_and_the_users_values_stay(older):
    path = older / "params.yaml"
    lines = path.read_text(encoding="utf-8").replace("degree: 4", "degree: 3").splitlines(True)
    kept = [line for line in lines if not line.startswith("  compare:")]
    path.write_text("# My note.\n" + "".join(kept), encoding="utf-8")

    assert main(["upgrade", str(older)]) == 0
    assert (older / CHANGED).read_bytes() == code.installed_files()[CHANGED]
    assert not (older / RETIRED).exists()
    assert load_params(older).polynomial.degree == 3
    text = path.read_text(encoding="utf-8")
    assert text.startswith("# My note.") and "compare: [1," in text
    touched = tools.git(older, "diff", "--name-only").split()
    assert set(touched) == {CHANGED, RETIRED, "params.yaml", "pipeline/manifest.json"}


def test_a_run_asks_for_the_upgrade_and_changes_nothing(older, capsys):
    assert main(["run", str(older)]) == 1
    assert "difusa upgrade" in capsys.readouterr().err
    assert tools.git(older, "status", "--porcelain") == ""


def test_edits_are_never_overwritten_unasked(older, capsys):
    (older / CHANGED).write_text("# mine\n")
    (older / "dvc.yaml").write_text("# mine, where difusa has nothing new\n")
    assert main(["upgrade", str(older)]) == 1
    assert f"You have edited {CHANGED}, which" in capsys.readouterr().err
    assert (older / RETIRED).exists()

    assert main(["upgrade", str(older), "--force"]) == 0
    assert (older / f"{CHANGED}.mine").read_text() == "# mine\n"
    assert (older / "dvc.yaml").read_text().startswith("# mine")


def test_a_moved_folder_goes_with_its_bytecode_but_not_with_the_users_files(older):
    retired = (older / RETIRED).parents[1]
    for cache in (retired / "inner" / "__pycache__", retired.parent / "__pycache__"):
        cache.mkdir()
        (cache / "module.cpython-311.pyc").write_bytes(b"stale")
    mine = older / "pipeline/difusa/mine/model.py"
    mine.parent.mkdir()
    mine.write_text("# mine\n")
    assert main(["upgrade", str(older)]) == 0
    assert not retired.exists() and not list(older.rglob("*.pyc"))
    assert mine.read_text() == "# mine\n"


def test_an_edited_file_that_has_moved_is_kept_aside(older):
    (older / RETIRED).write_text("# mine\n")
    assert main(["upgrade", str(older)]) == 1
    assert main(["upgrade", str(older), "--force"]) == 0
    assert not (older / RETIRED).exists()
    assert (older / f"{RETIRED}.mine").read_text() == "# mine\n"


def test_init_leaves_a_used_folder_alone_and_nothing_after_a_failure(tmp_path, capsys):
    (tmp_path / "notes.txt").write_text("not a table")
    assert main(["init", str(tmp_path)]) == 1
    assert "not an empty folder" in capsys.readouterr().err
    assert main(["init", str(tmp_path / "new" / "..")]) == 1
    assert main(["init", str(tmp_path / "w"), str(tmp_path / "notes.txt")]) == 1
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]
