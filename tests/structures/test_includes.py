"""The C++ includes and examples of docs/structures.md."""

import os
import re
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.native

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "structures.md").read_text(encoding="utf-8")
# Programs use these, so none may go.
INCLUDES = {
    "dynamic_spanner.hpp": "class DynamicSpanner :",
    "link_cut_forest.hpp": "class LinkCutForest {",
    "low_stretch_audit.hpp": "class LowStretchAudit {",
    "low_stretch_collection.hpp": " low_stretch_forests(",
    "low_stretch_forest.hpp": "class LowStretchForest {",
    "low_stretch_tree.hpp": "class LowStretchTree {",
    "min_ratio_cycle.hpp": "class MinRatioCycle {",
}


def compile_text(source, *options):
    command = [os.environ.get("CXX", "c++"), "-std=c++20", "-I", ROOT / "cpp", *options]
    done = subprocess.run([*command, "-xc++", "-"], input=source, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def include(name):
    return f'#include "incflow/structures/{name}"\n'


def test_each_documented_include_gives_what_it_names():
    assert set(re.findall(r"\w+\.hpp", PAGE)) == set(INCLUDES)
    for name, definition in INCLUDES.items():
        assert definition in compile_text(include(name), "-E", "-P"), name


def test_the_includes_and_examples_compile_and_run(tmp_path):
    examples = re.findall(r"^```cpp\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)
    assert examples
    body = "".join("{\n" + re.sub(r"#include.*", "", example) + "}\n" for example in examples)
    compile_text(
        f"{''.join(map(include, INCLUDES))}int main() {{\n{body}}}", "-o", tmp_path / "run"
    )
    subprocess.run([tmp_path / "run"], check=True)
