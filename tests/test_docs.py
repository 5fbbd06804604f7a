"""Runs the examples in README.md and under docs/, and follows their links.

Each page is run by itself, in a scratch folder with a copy of samples/.

- In a `console` block, bash runs each `$ command` (a trailing backslash continues it). The lines below it must be
  lines of its output, standard error included, one after another. `...` on a line of its own skips lines, and within
  a line skips text; the output may go on before and after. Blank lines and the width of spaces do not count.
  A trailing `# exit N` gives the exit code, which is otherwise 0.
- The `python` blocks of a page are executed, in one namespace.
- A block whose fence says `title="name"` is written to that file.
- Any other block, such as `sh`, is not run.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^( *)(`{3,})(\w*)([^\n]*)\n(.*?)^\1\2 *$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n", re.MULTILINE)
LINK = re.compile(r"\]\((?!https?:)([^)#\s]*)(?:#([^)\s]*))?\)")


def tidy(text):
    return [" ".join(line.split()) for line in text.splitlines() if line.strip()]


def first_missing(expected, output):
    """The first expected line that the output does not show in its place, or None."""
    lines = tidy(output)
    places = set(range(len(lines)))
    for line in tidy(expected):
        if line == "...":
            places = set(range(min(places, default=0), len(lines)))
            continue
        pattern = re.compile(".*".join(re.escape(piece.strip()) for piece in line.split("...")))
        places = {at + 1 for at in places if at < len(lines) and pattern.fullmatch(lines[at])}
        if not places:
            return line
    return None


def shell_environment(folder):
    """A plain 80-column pipe, in which `schedcli` and `python` are those that run the tests."""
    folder.mkdir()
    start = "import sys; sys.argv[0] = 'schedcli'; from schedcli.cli import main; sys.exit(main())"
    for name, words in (("schedcli", [sys.executable, "-c", start]), ("python", [sys.executable])):
        (folder / name).write_text(f'#!/bin/sh\nexec {shlex.join(words)} "$@"\n')
        (folder / name).chmod(0o755)
    kept = {name: value for name, value in os.environ.items() if name not in ("FORCE_COLOR", "GITHUB_ACTIONS")}
    path = f"{folder}{os.pathsep}{os.environ['PATH']}"
    return kept | {"PATH": path, "PYTHONPATH": str(ROOT), "COLUMNS": "80", "NO_COLOR": "1", "PYTHONUTF8": "1"}


def run_console(block, environment):
    before, *pieces = COMMAND.split(block)
    assert not before.strip(), f"a console block must start with `$ `:\n{block}"
    for command, expected in zip(pieces[::2], pieces[1::2], strict=True):
        run = subprocess.run(
            ["bash", "-c", command],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=120,
        )
        code = re.search(r"# exit (\d+)\s*$", command)
        assert run.returncode == (int(code[1]) if code else 0), f"$ {command}\nexit {run.returncode}\n{run.stdout}"
        missing = first_missing(expected, run.stdout)
        assert missing is None, f"$ {command}\ndoes not show: {missing}\n{run.stdout}"


def run_page(text, environment):
    namespace = {"__name__": "__main__"}
    for _, _, language, fence, indented in BLOCK.findall(text):
        block = textwrap.dedent(indented)
        if title := re.search(r'title="([^"]+)"', fence):
            Path(title[1]).parent.mkdir(parents=True, exist_ok=True)
            Path(title[1]).write_text(block, encoding="utf-8")
        elif language == "console":
            run_console(block, environment)
        elif language == "python":
            exec(block, namespace)


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them: lower case, with no punctuation, and a hyphen for each space."""
    headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    for path, anchor in LINK.findall(prose(page)):
        target = page.parent / (path or page.name)
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield f"{path}#{anchor}".rstrip("#")


@pytest.fixture
def environment(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "samples", tmp_path / "work" / "samples")
    monkeypatch.chdir(tmp_path / "work")
    return shell_environment(tmp_path / "bin")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_on_a_page_do_what_it_shows(page, environment):
    run_page(page.read_text(encoding="utf-8"), environment)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_on_a_page_lead_somewhere(page):
    assert list(broken_links(page)) == []


def test_the_readme_links_to_every_page():
    assert set(PAGES[1:]) <= {ROOT / path for path, _ in LINK.findall(prose(PAGES[0]))}


def test_the_pages_that_the_code_names_exist():
    files = [
        path for pattern in ("schedcli/**/*.py", "benchmarks/*.py", "samples/**/*.yaml") for path in ROOT.glob(pattern)
    ]
    named = {name for path in files for name in re.findall(r"docs/[\w/-]+\.md", path.read_text(encoding="utf-8"))}
    assert named
    assert {name for name in named if not (ROOT / name).exists()} == set()


def test_a_broken_link_is_found(tmp_path):
    page = tmp_path / "a.md"
    page.write_text("# `why ID`\n[a](#why-id) [b](a.md#how) [c](b.md) [d](https://x.org/y)\n```sh\n# how\n```\n")
    assert list(broken_links(page)) == ["a.md#how", "b.md"]


def test_a_true_example_passes(environment):
    page = (
        '```csv title="a.csv"\n1\n2  two\n3\n4\n```\n```console\n$ cat a.csv; exit 3 # exit 3\n1\n2 t...\n...\n4\n```\n'
    )
    run_page(page, environment)
    assert Path("a.csv").read_text() == "1\n2  two\n3\n4\n"


@pytest.mark.parametrize(
    "block",
    [
        "console\n$ echo 23\n2",
        "console\n$ seq 3\n1\n3",
        "console\n$ seq 3\n3\n...\n1",
        "console\n$ false",
        "console\n$ true # exit 2",
        "python\nassert 1 == 2",
    ],
)
def test_a_false_example_fails(block, environment):
    with pytest.raises(AssertionError):
        run_page(f"```{block}\n```\n", environment)
