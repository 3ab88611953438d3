"""Runs the code in README.md, docs/ and the docstrings, and follows the pages' relative links.

The blocks of a page run in order, in one temporary folder with a copy of examples/. Its `python`
and `pycon` blocks share a namespace. A block that follows `<!-- not run -->` is left out.
"""

import doctest
import importlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).resolve().parents[1]
each_page = pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)

FENCE = re.compile(
    r"(?P<skip><!-- not run -->\s*?)?^[ \t]*(?P<fence>`{3,})(?P<language>\S*)[^\n]*\n"
    r"(?P<code>.*?)^[ \t]*(?P=fence)$",
    re.MULTILINE | re.DOTALL,
)
NOT_CODE = {"", "cmake", "cpp", "csv", "json", "math", "mermaid", "text", "toml"}
# Commands that fetch, install, test or benchmark the project.
SET_UP = re.compile(
    r"\s*(\w+=\S*\s+)*(\S*/)?(python3? -m )?"
    r"(pip|uv|venv|pytest|bench|build|cmake|git|sudo|apt-get|ruff|mypy|cd incflow)(\s|$)"
    r"|.*(\.ci/\w+|[ /]activate)(\s|$)"
)


class Block(NamedTuple):
    language: str
    line: int
    code: str


def blocks(text):
    for match in FENCE.finditer(text):
        if not match["skip"] and match["language"] not in NOT_CODE:
            line = text.count("\n", 0, match.start("code"))
            yield Block(match["language"], line, textwrap.dedent(match["code"]))


def without_set_up(script):
    lines = re.sub(r"\\\n|(?<=&&)\n", " ", script).replace(".venv/bin/", "").splitlines()
    # One command to a line, because `set -e` passes over a failure on the left of &&.
    commands = (command for line in lines for command in line.split(" && "))
    return "\n".join(command for command in commands if not SET_UP.match(command))


def run_shell(block, page):
    # The command is a function, since a checkout that is built in place has no script for it.
    python = shlex.quote(sys.executable)
    prelude = (
        f'python() {{ {python} "$@"; }}\n'
        "incflow() { python -c "
        "'import sys; from incflow.cli import main; sys.exit(main())' \"$@\"; }\n"
    )
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", prelude + without_set_up(block.code)],
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, f"{page}:{block.line}\n{block.code}{done.stdout}{done.stderr}"


def run_session(block, page, namespace):
    session = doctest.DocTestParser().get_doctest(block.code, {}, page.name, str(page), block.line)
    session.globs = namespace
    report = []
    runner = doctest.DocTestRunner(
        False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    )
    assert not runner.run(session, out=report.append, clear_globs=False).failed, "".join(report)


def run_page(page):
    namespace = {"__name__": "__main__"}
    for block in blocks(page.read_text(encoding="utf-8")):
        if block.language == "sh":
            run_shell(block, page)
        elif block.language == "python" and not block.code.startswith(">>>"):
            exec(compile("\n" * block.line + block.code, str(page), "exec"), namespace)
        else:
            assert block.language in ("python", "pycon"), f"{page}:{block.line}: unknown language"
            run_session(block, page, namespace)


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """The names that GitHub gives the headings."""
    names = set()
    for heading in re.findall(r"^#+ (.*)", prose(page), re.MULTILINE):
        name = stem = re.sub(r"[^\w\- ]", "", heading.strip().lower()).replace(" ", "-")
        repeat = 0
        while name in names:
            repeat += 1
            name = f"{stem}-{repeat}"
        names.add(name)
    return names


def broken_links(page):
    text = re.sub(r"`[^`]*`", "", prose(page))
    pattern = r"""(?:\]\(|^\[[^\]]+\]: +|\b(?:src|href)=")([^\s)"]+)"""
    for link in re.findall(pattern, text, re.MULTILINE):
        parts = urlsplit(link)
        if parts.scheme:
            continue
        target = page.parent / unquote(parts.path) if parts.path else page
        has_anchor = parts.fragment and target.suffix == ".md"
        if not target.exists() or (has_anchor and unquote(parts.fragment) not in anchors(target)):
            yield link


def modules_with_examples():
    files = (path for path in sorted(ROOT.glob("incflow/**/*.py")) if b">>> " in path.read_bytes())
    return [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in files]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    return tmp_path


@each_page
def test_code_runs(page, folder):
    run_page(page)


@pytest.mark.parametrize("module", modules_with_examples())
def test_docstring_examples_run(module):
    result = doctest.testmod(importlib.import_module(module))
    assert result.attempted
    assert not result.failed


@each_page
def test_links_lead_somewhere(page):
    assert list(broken_links(page)) == []


@pytest.mark.parametrize(
    ("language", "code"),
    [
        ("python", "assert shared == 2"),
        ("pycon", ">>> shared\n2"),
        ("sh", "incflow verify missing | cat"),
        ("sh", "false && true\ntrue"),
        (
            "sh",
            "python -m venv .venv && .venv/bin/pip install . && \\\n  .venv/bin/incflow nonsense",
        ),
        ("bash", "true"),
    ],
)
def test_a_wrong_block_fails_unless_it_is_marked(language, code, folder):
    page = folder / "page.md"
    first, wrong = "```python\nshared = 1\n```\n\n", f"```{language}\n{code}\n```\n"
    page.write_text(f"{first}<!-- not run -->\n{wrong}")
    run_page(page)
    page.write_text(first + wrong)
    with pytest.raises(AssertionError):
        run_page(page)


def test_set_up_commands_are_left_out():
    script = "pip install '.[test]' &&\n X=1 python -m pytest && incflow verify a\npython -m bench"
    script += "\npython3 -m venv .venv && . .venv/bin/activate\n.ci/run"
    assert without_set_up(script).split() == ["incflow", "verify", "a"]


def test_broken_links_are_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# A `b`, c\n[1](#a-b-c) [2](page.md#d) ![3](gone.png) `e[4](f)` [5](page.md)")
    assert list(broken_links(page)) == ["page.md#d", "gone.png"]
