"""The commands, with real kernels."""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import books
import nbformat
import psutil
import pytest
import xarray as xr

import wpcn
from wpcn.book.measures import three_policies
from wpcn_tools.cli import runner
from wpcn_tools.site import chapters, execute
from wpcn_tools.site.plain import plain

pytestmark = pytest.mark.slow
WPCN = [sys.executable, "-m", "wpcn"]


def snapshot(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_two_runs_at_once_match_the_library_whatever_kernel_is_registered(tmp_path):
    spec = tmp_path / "jupyter/kernels/python3/kernel.json"
    spec.parent.mkdir(parents=True)
    spec.write_text(json.dumps({"argv": ["false"], "display_name": "other", "language": "python"}))
    env = os.environ | {"JUPYTER_PATH": str(tmp_path / "jupyter")}
    options = "-p budget_bref=700,90 -p distance_m=8 -p wit_powers=6 -p ue_circuit_w=1e-5"
    folders = {5: tmp_path / "mes résultats {1}", 2: tmp_path / "other"}
    sources = snapshot(chapters.ROOT / "chapters")
    runs = [
        subprocess.Popen(
            [*WPCN, "run", "energy_budget", *options.split(), f"-pdoppler_hz={hz}", "--out", out],
            env=env,
        )
        for hz, out in folders.items()
    ]
    assert [run.wait() for run in runs] == [0, 0]
    for hz, out in folders.items():
        scenario = wpcn.Scenario(doppler_hz=hz, ue_circuit_w=1e-5)
        policies = three_policies(wpcn.Grid(wit_powers=6))
        direct = wpcn.sweep(scenario, policies, budget_bref=[700, 90], distance_m=[8])
        xr.testing.assert_equal(xr.load_dataset(out / "results/fig2.nc"), direct)
        assert f"| `doppler_hz` | {hz} | 1.34 |" in (out / "energy_budget.ipynb").read_text("utf-8")
    assert snapshot(chapters.ROOT / "chapters") == sources


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
@pytest.mark.parametrize(("stop", "in_a_cell"), [(signal.SIGINT, True), (signal.SIGTERM, False)])
def test_a_stopped_run_is_quiet_and_leaves_the_folder_and_no_kernel(tmp_path, stop, in_a_cell):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/.wpcn-written").write_text(f"{'0' * 64} slow.ipynb\n")
    (tmp_path / "out/slow.ipynb").write_text("earlier")
    waiting = "\n# %%\nimport subprocess\nchild = subprocess.Popen(['sleep', '300'])\n"
    waiting += "open('begun', 'w').close()\nchild.wait()\n"
    (tmp_path / "slow.py").write_text(chapters.text("system") + waiting, "utf-8")
    before = snapshot(tmp_path / "out")
    run = psutil.Popen(
        [*WPCN, "run", tmp_path / "slow.py", "--out", tmp_path / "out"],
        stderr=subprocess.PIPE,
        encoding="utf-8",
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # even in a background job
    )
    begun = (tmp_path / "begun").exists if in_a_cell else run.children
    while run.poll() is None and not begun():
        time.sleep(0.1)
    children = run.children(recursive=True)
    run.send_signal(stop)
    error = run.communicate()[1]
    said = [line for line in error.splitlines() if line and not line.startswith("slow:")]
    assert (run.returncode, said) == (130, ["wpcn: stopped. Earlier results are untouched."])
    alive = psutil.wait_procs(children, timeout=5)[1]
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in alive)
    assert snapshot(tmp_path / "out") == before


@pytest.fixture(scope="module")
def plain_run(tmp_path_factory):
    """The folder of one chapter's run with nothing changed. Tests only read or copy it."""
    out = tmp_path_factory.mktemp("plain")
    runner.run("system", {}, False, out)
    return out


@pytest.mark.xdist_group("plain run")
def test_a_failed_run_leaves_earlier_results_whole(wpcn_command, plain_run):
    shutil.copytree(plain_run, "out")
    before = snapshot("out")
    Path("system.py").write_text(chapters.text("system") + "\n# %%\n1 / 0\n", "utf-8")
    status, _, error = wpcn_command("run", "system.py", "-p", "distance_m=8", "--out", "out")
    assert status == 1 and "nothing was written" in error
    assert re.search("chapter system failed in code cell .*`1 / 0`: ZeroDivisionError", error)
    assert snapshot("out") == before


def test_each_chapter_has_random_numbers_of_its_own_and_a_dead_kernel_is_reported(tmp_path):
    drawing = books.chapter("import numpy; print(numpy.random.rand())")
    executed = execute.run_all(dict.fromkeys("abc", drawing), tmp_path, in_book=False)
    assert len({chapter.cells[-1].outputs[0].text for chapter in executed.values()}) == 3
    with pytest.raises(execute.ChapterError, match="chapter a failed: Kernel died"):
        execute.run_all({"a": books.chapter("import os; os._exit(1)")}, tmp_path, in_book=False)


def test_a_new_book_goes_only_into_an_empty_folder(wpcn_command):
    """The check of the wheel builds this book, and runs its test."""
    Path("my book").mkdir()
    assert wpcn_command("new", "my book")[0] == 0
    assert chapters.declared(Path("my book/chapters/model.py")).own["max_age"] == 20
    Path("my book/README.md").write_text("mine")
    before = snapshot(".")
    for taken in ("my book", "my book/README.md"):
        status, _, error = wpcn_command("new", taken)
        assert status == 2 and "not an empty folder" in error
    assert snapshot(".") == before


@pytest.mark.parametrize(("system", "quoted"), [("win32", '"a b{}html"'), ("linux", "'a b{}html'")])
def test_the_command_that_serves_a_book_suits_the_shell(wpcn_command, monkeypatch, system, quoted):
    monkeypatch.setattr(runner, "build", lambda *_: True)
    monkeypatch.setattr(sys, "platform", system)
    assert f"-d {quoted.format(os.sep)}\n" in wpcn_command("build", "--live", "--out", "a b")[1]


def test_plain_papermill_refuses_a_misspelt_parameter(tmp_path):
    tools = Path(sys.executable).parent
    convert = [tools / "jupytext", "--to", "ipynb", chapters.path("system"), "-o", "in.ipynb"]
    subprocess.run(convert, cwd=tmp_path, check=True)
    command = [tools / "papermill", "in.ipynb", "out.ipynb", "-p", "distance", "8"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert run.returncode and "Did you mean distance_m" in run.stderr


def test_the_examples_in_the_readme_and_the_book_run(wpcn_command, monkeypatch):
    """Commands that run the whole book stop after their checks; other tests run those for real."""

    class Checked(Exception):
        pass

    def stop(*_, **__):
        raise Checked

    shutil.copytree(chapters.ROOT / "chapters", "chapters")
    pages = [chapters.ROOT / "README.md", *sorted(Path("chapters").glob("*.[pm][yd]"))]
    texts = [
        re.sub(r"(?m)^# ?", "", p.read_text("utf-8")) if p.suffix == ".py" else p.read_text("utf-8")
        for p in pages
    ]
    blocks = re.findall(r"```(\w+)\n(.*?)```", "\n".join(texts), re.S)
    for kind, body in blocks:
        if kind in ("yaml", "toml", "json"):
            Path(body.split()[1] if kind != "json" else "near.json").write_text(body, "utf-8")
    lines = dict.fromkeys(
        tuple(shlex.split(line, comments=True))
        for kind, body in blocks
        for line in body.replace("\\\n", "").splitlines()
        if kind == "bash" and line.split()[0] in ("wpcn", "jupytext", "papermill")
    )
    monkeypatch.setattr(runner, "missing_tex", list)
    for program, *arguments in lines:
        if program != "wpcn":
            subprocess.run([Path(sys.executable).with_name(program), *arguments], check=True)
        elif arguments[0] in ("solve", "run", "new"):
            assert wpcn_command(*arguments)[0] == 0
        else:
            with monkeypatch.context() as patch, pytest.raises(Checked):
                patch.setattr(execute, "run_all", stop)
                wpcn_command(*arguments)

    assert (
        len({wpcn_command("solve", "-f", f"near.{end}") for end in ("yaml", "toml", "json")}) == 1
    )
    assert xr.load_dataset("results/fig4.nc").distance_m == 8
    first, again = (Path(folder, "results/fig2.nc") for folder in ("mine", "again"))
    assert xr.load_dataset(first).distance_m.values.tolist() == [8, 16]
    assert first.read_bytes() == again.read_bytes()


def test_the_command_writes_notebooks_for_students(wpcn_command, monkeypatch):
    monkeypatch.setattr(chapters, "names", lambda: ["system"])
    assert wpcn_command("notebooks", "--student", "-pdistance_m=8", "--out", ".")[0] == 0
    text = Path("system.ipynb").read_text("utf-8")
    assert "distance_m = 8" in text and "### Exercise" in text and "#### Solution" not in text


def test_no_students_notebook_holds_a_solution_or_needs_one(site, tmp_path):
    for chapter in chapters.names():
        executed = nbformat.read(site.parent / f"executed/{chapter}.ipynb", 4)
        nbformat.write(plain(executed, student=True), tmp_path / f"{chapter}.ipynb")
        source = chapters.text(chapter)
        cells = nbformat.read(tmp_path / f"{chapter}.ipynb", 4).cells
        text = "\n".join(cell.source for cell in cells)
        assert not re.search(
            r":::|\{[\w:-]+\}`|\(eqB?\d|#### Solution|\bnan%", text.replace("np.nan", "")
        )
        assert text.count("### Exercise") == source.count(":::{exercise}")
        assert text.count("\ncheck(") == text.count("return ...") == source.count("return ...")
        solutions = re.findall(
            r":::\{solution\}.*?:::|:::\{solution-start.*?solution-end", source, re.S
        )
        elsewhere = re.sub(
            r":::\{solution\}.*?:::|:::\{solution-start.*?solution-end", "", source, flags=re.S
        )
        lines = {line.lstrip("# ") for solution in solutions for line in solution.splitlines()}
        assert not [
            line for line in lines if len(line) > 25 and line not in elsewhere and line in text
        ]
        assert not [
            out for cell in cells for out in cell.get("outputs", []) if out.get("name") == "stderr"
        ]
    # Nothing that is left may need a name that only a solution defined.
    ruff = [sys.executable, "-m", "ruff", "check", "--isolated", "--no-cache", "--select", "F821"]
    subprocess.run([*ruff, tmp_path], check=True)


def test_a_written_notebook_has_one_parameters_cell_that_papermill_adds_to(wpcn_command):
    assert wpcn_command("run", "system", "-pdistance_m=8", "-pdoppler_hz=2", "--out", ".")[0] == 0
    first, second, *_ = books.code(nbformat.read("system.ipynb", 4))
    assert first.source.splitlines()[1:] == [
        "distance_m = 8",
        "antenna_gain_dbi = 8",
        "doppler_hz = 2",
    ]
    assert "Page(" in second.source
    papermill = Path(sys.executable).with_name("papermill")
    subprocess.run([papermill, "system.ipynb", "out.ipynb", "-p", "gap_factor", "2"], check=True)
    used = xr.load_dataset("results/fig1.nc").attrs
    assert (used["distance_m"], used["doppler_hz"], used["gap_factor"]) == (8, 2, 2)


@pytest.mark.xdist_group("plain run")
def test_a_users_own_settings_do_not_reach_a_run(wpcn_command, monkeypatch, plain_run):
    Path("ipython/profile_default/startup").mkdir(parents=True)
    Path("ipython/profile_default/startup/mine.py").write_text("discount = 0.5")
    Path("rc").write_text("text.color: w\naxes.labelcolor: w\nxtick.color: w\nsavefig.bbox: tight")
    monkeypatch.setenv("IPYTHONDIR", str(Path("ipython").absolute()))
    monkeypatch.setenv("MATPLOTLIBRC", str(Path("rc").absolute()))
    assert wpcn_command("run", "system", "--out", "mine")[0] == 0
    for name in ("fig1.nc", "fig1.png"):
        assert (
            Path("mine/results", name).read_bytes() == (plain_run / "results" / name).read_bytes()
        )


def test_a_run_says_which_of_the_chapters_values_had_to_give_way(wpcn_command, monkeypatch):
    monkeypatch.setattr(execute, "run_all", lambda *_, **__: {})
    said = wpcn_command("run", "battery_capacity", "-p", "initial_charge_bref=9", "--out", ".")
    assert "rule out capacity_bref=[2, 4," in said[2] and "so [10" in said[2]


def test_two_users_at_one_distance_share_alike(wpcn_command):
    assert wpcn_command("run", "network", "-p", "distance_m=9,9", "--out", ".")[0] == 0
    first, second = xr.load_dataset("results/sharing.nc").throughput.values.T
    assert first == pytest.approx(second) and first[-1] > 0


def test_the_solve_command_leaves_the_slow_imports_alone():
    script = (
        "import sys; from wpcn_tools.cli import main; main(['solve']); main(['solve', '--json']); "
        "print({'xarray', 'pandas', 'scipy.stats', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).endswith("set()\n")


@pytest.mark.parametrize(
    ("chapter", "name"), [("scorecard", "claims.csv"), ("beyond", "storage.nc")]
)
def test_a_run_does_not_start_over_a_readers_own_table(wpcn_command, chapter, name):
    Path("results").mkdir()
    Path("results", name).write_text("mine", "utf-8")
    status, _, error = wpcn_command("run", chapter, "--out", ".")
    assert status == 2 and f"{name} was not written by wpcn" in error
