"""The `vispsy` command. Each command imports what it needs when it runs, to keep `--help` quick."""

import atexit
import gc
import pkgutil
import signal
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, NoReturn

import typer

import vispsy
from vispsy._shared.messages import InputError, warnings_as_notes
from vispsy.cli import commands
from vispsy.cli.encoding import spell_out_missing_symbols

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for _module in pkgutil.iter_modules(commands.__path__):
    app.command(_module.name)(import_module(f"{commands.__name__}.{_module.name}").command)


@app.callback(invoke_without_command=True)
def _overview(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Generate stimuli, run experiments, and score models against observers."""
    if version:
        print(f"vispsy {vispsy.__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    spell_out_missing_symbols()
    if arguments is None:  # Stopped by a job scheduler, it tidies up as for Ctrl-C.
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
        # Libraries make many lasting objects, which Python would search over and over.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    try:
        with warnings_as_notes() as notes:
            # joblib replaces a worker whose caches have grown. No work is lost.
            warnings.filterwarnings("ignore", "A worker stopped while some jobs")
            status = app(arguments, prog_name="vispsy", standalone_mode=False)
    except InputError as error:
        _fail(str(error))
    except typer.TyperException as error:
        _fail(f"{error.format_message()} See --help.")
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}." if error.filename else f"{error}.")
    except MemoryError:
        _fail("the memory ran out. Use smaller images, fewer conditions, or --jobs 1.")
    except typer.Abort:
        sys.exit(130)
    for note in notes:
        print("vispsy: warning:", note.text, file=sys.stderr)
    sys.exit(status or 0)


def _fail(message: str) -> NoReturn:
    print("vispsy:", *message.split(), file=sys.stderr)
    sys.exit(2)
