"""The `incflow` command."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence

from incflow.cli.console import log, plain_warnings
from incflow.errors import CertificateError

__all__ = ["main"]

DONE, REJECTED, BAD_INPUT, FAULT = 0, 1, 2, 3
# What a shell reports for a program that SIGINT or SIGPIPE ended.
INTERRUPTED, PIPE_CLOSED = 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command on `arguments`, by default the process's own, and returns its status."""
    # Nothing here multiplies matrices, and NumPy would start a thread per core for that.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _run(arguments)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        return PIPE_CLOSED
    finally:
        _drop_unwritable_output()


def _run(arguments: Sequence[str] | None) -> int:
    try:
        # Imported late, so that Ctrl-C is quiet from the start and --help loads no solver.
        from incflow.cli.arguments import parse

        options = parse(arguments)
        from incflow.cli import commands, pairs

        others = {"verify": commands.check, "pairs": pairs.tabulate}
        with plain_warnings():
            others.get(options.command, commands.solve)(options)
    except BrokenPipeError:
        raise
    except CertificateError as error:
        return _fail(REJECTED, f"certificate rejected: {error}")
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        return _fail(BAD_INPUT, f"error: {where}{error.strerror or error}")
    except MemoryError as error:
        error.__traceback__ = None  # which holds the graph
        return _fail(
            BAD_INPUT,
            "error: out of memory: the input needs more than this process may have. Raise its "
            "limit, or hold fewer edges at a time with a pipe and --window",
        )
    except (ArithmeticError, ImportError, ValueError) as error:
        return _fail(BAD_INPUT, f"error: {error}")
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        return _fail(FAULT, f"internal error: {error!r}; PYTHONDEVMODE=1 shows where")
    return DONE


def _fail(status: int, message: str) -> int:
    log(f"incflow: {message}")
    return status


def _drop_unwritable_output() -> None:
    """Python flushes its streams on exit, and would complain about one that takes no more."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
