"""Runs the suites in bench/suites, and can write their tables into the docs."""

from __future__ import annotations

import argparse
import importlib
import pkgutil
import re
from pathlib import Path

from bench import suites
from bench.native import ROOT
from bench.report import MissingDataError, Settings, processor


def _publish(name: str, text: str) -> None:
    """Replace what stands between `<!-- bench:NAME -->` and `<!-- /bench -->` in the docs."""
    block = re.compile(rf"(<!-- bench:{name} -->\n).*?(<!-- /bench -->)", re.DOTALL)
    for page in (ROOT / "docs").glob("*.md"):
        content, count = block.subn(lambda m: f"{m[1]}{text}\n{m[2]}", page.read_text())
        if count:
            page.write_text(content)
            return
    raise SystemExit(f"no page in docs/ has a block for {name}")


def main() -> None:
    names = [module.name for module in pkgutil.iter_modules(suites.__path__)]
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("suite", nargs="*", help=f"any of {', '.join(names)}; default: all")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--quick", action="store_true", help="small sizes")
    mode.add_argument("--write", action="store_true", help="update the tables and plots in docs/")
    data = ROOT.parent / "shared" / "data"
    parser.add_argument("--data", type=Path, default=data, help="the folder of the public graphs")
    arguments = parser.parse_args()
    if unknown := set(arguments.suite) - set(names):
        parser.error(f"unknown suite: {', '.join(sorted(unknown))}")
    folder = ROOT / ("docs/images" if arguments.write else "build/images")
    folder.mkdir(parents=True, exist_ok=True)
    for name in arguments.suite or names:
        suite = importlib.import_module(f"bench.suites.{name}")
        try:
            text = suite.run(Settings(arguments.quick, folder, arguments.data))
        except MissingDataError as error:
            print(f"## {name}\n\nSkipped: {error}\n", flush=True)
            continue
        print(f"## {name}\n\n{text}\n", flush=True)
        if arguments.write:
            _publish(name, text if name == "machine" else f"{text}\n\nProcessor: {processor()}.")


if __name__ == "__main__":
    main()
