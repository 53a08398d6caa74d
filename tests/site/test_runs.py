"""A chapter runs again for each cause that can change its results, and for no other."""

import books
import pytest

import wpcn
from wpcn_tools.site import execute, runs

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("runs")]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A folder with a data file, a package that is installed, and a stand-in for wpcn's code."""
    folder = tmp_path_factory.mktemp("home")
    (folder / "data.txt").write_text("1")
    (folder / "mine.py").write_text("value = 2")
    (folder / "mine-1.dist-info").mkdir()
    (folder / "mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
    (folder / "wpcn").mkdir()
    (folder / "wpcn/link.py").write_text("")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        patch.setattr(wpcn, "__file__", str(folder / "wpcn/__init__.py"))
        runs.up_to_date({"one": chapter(folder)}, folder / "runs")
        yield folder


def chapter(home, parameters="x = 4", code="print", text="# Title"):
    save = "import os; open(os.environ['WPCN_RESULTS'] + '/a.nc', 'w').close()"
    total = f"{code}(x + mine.value + int(open('data.txt').read()))"
    return books.written(home, books.chapter(parameters, "import mine", save, total, text=text))


@pytest.fixture
def reruns(home, monkeypatch, tmp_path):
    """Whether the chapter would run. It is kept from running, and keeps its last run."""

    class Asked(Exception):
        pass

    def ask(stale, *_, **__):
        raise Asked(bool(stale))

    monkeypatch.setattr(execute, "run_each", ask)
    monkeypatch.setattr(runs.shutil, "rmtree", lambda *_, **__: None)

    def call(**changes):
        with pytest.raises(Asked) as asked:
            runs.up_to_date({"one": chapter(home, **changes)}, home / "runs")
        return asked.value.args[0]

    return call


def test_new_prose_gets_the_old_outputs(home):
    before = (home / "runs/one/executed.ipynb").read_bytes()
    executed = runs.up_to_date({"one": chapter(home, text="# New")}, home / "runs")["one"]
    assert (executed.cells[0].source, executed.cells[-1].outputs[0].text) == ("# New", "7\n")
    assert (home / "runs/one/executed.ipynb").read_bytes() == before


def test_its_code_and_its_parameters_count(reruns):
    assert reruns(code="repr") and reruns(parameters="x = 5") and not reruns()


@pytest.mark.parametrize(
    "name",
    ["data.txt", "mine.py", "mine-1.dist-info/METADATA", "wpcn/link.py", "runs/one/results/a.nc"],
)
def test_its_data_a_dependency_wpcn_and_its_own_results_count(name, home, reruns):
    file, old = home / name, (home / name).read_text()
    try:
        file.write_text(old.replace("1", "3").replace("2", "3") or "changed")
        assert reruns()
        file.unlink()
        assert reruns()
    finally:
        file.write_text(old)
    assert not reruns()


def test_a_file_that_is_edited_during_the_run_leaves_no_record(tmp_path):
    data = tmp_path / "data.txt"
    data.write_text("1")
    code = f"import os; open({str(data)!r}).read(); os.utime({str(data)!r})"
    runs.up_to_date({"one": books.written(tmp_path, books.chapter(code))}, tmp_path)
    assert [path.name for path in (tmp_path / "one").glob("*.*")] == ["executed.ipynb"]
