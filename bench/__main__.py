"""Runs the suites in bench/suites, and can write their tables into the docs."""

from __future__ import annotations

import argparse
import importlib
import pkgutil
import re
import time
import traceback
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


def _run(name: str, settings: Settings, *, write: bool) -> bool:
    """Whether the suite passed. One that fails does not cost the others their turn."""
    start = time.perf_counter()
    try:
        text = importlib.import_module(f"bench.suites.{name}").run(settings)
    except MissingDataError as error:
        print(f"## {name}\n\nSkipped: {error}\n", flush=True)
        return True
    except Exception:
        traceback.print_exc()
        return False
    print(f"## {name} ({time.perf_counter() - start:.0f} s)\n\n{text}\n", flush=True)
    if write:
        _publish(name, text if name == "machine" else f"{text}\n\nProcessor: {processor()}.")
    return True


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
    settings = Settings(arguments.quick, folder, arguments.data)
    chosen = arguments.suite or names
    if failed := [name for name in chosen if not _run(name, settings, write=arguments.write)]:
        raise SystemExit(f"failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
