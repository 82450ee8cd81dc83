"""The command line: parse, call, print. Commands import what they need when they run, so `--help` is quick."""

import gc
import logging
import os
import re
import sys
from copy import copy
from typing import Annotated

import typer

from pbexp import __version__
from pbexp.cli import advice, backtest, compare, methods, research, review, samples, trial
from pbexp.cli.help import GroupedCommands
from pbexp.cli.streams import drop_unwritten_output, prepare_streams
from pbexp.common.dialect import speaking
from pbexp.common.errors import InputError, NeedsOptions, PbexpError
from pbexp.common.garbage import collect_seldom

INTERRUPTED = 130  # as shells report a Ctrl-C, and as Typer does


app = typer.Typer(
    cls=GroupedCommands,
    help="Given past prices and sales of related items, within what bounds should each price be set?",
    epilog="For the paper, start with `pbexp sweep --config quick`. For prices, start with "
    "`pbexp example -o sales.csv` and `pbexp recommend sales.csv`. Each command has its own --help.",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for _module in (advice, review, trial, backtest, methods, samples, research, compare):
    app.add_typer(_module.app)


@app.callback(invoke_without_command=True)
def _without_command(
    context: typer.Context, version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False
) -> None:
    if version or context.invoked_subcommand is None:
        print(f"pbexp {__version__}" if version else context.get_help())
        raise typer.Exit


def _app_for(arguments: list[str]) -> typer.Typer:
    """With only the command that is named, if one is. Typer would build the options of all, which takes a while."""
    for group in app.registered_groups:
        for command in group.typer_instance.registered_commands if group.typer_instance else ():
            if [command.name or getattr(command.callback, "__name__", None)] == arguments[:1]:
                alone = copy(app)
                alone.registered_groups, alone.registered_commands = [], [command]
                return alone
    return app


class _Messages(logging.Handler):
    """Notes, warnings and errors on standard error: one inert line each, clear of any progress bar."""

    def emit(self, record: logging.LogRecord) -> None:
        from pbexp.common.progress import say
        from pbexp.render.text import printable

        prefix = "" if record.levelno <= logging.INFO else f"{record.levelname.lower()}: "
        say(prefix + printable(record.getMessage()))


def run(arguments: list[str]) -> int:
    """Run one command and return its exit status."""
    log, handler = logging.getLogger("pbexp"), _Messages()
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        with speaking("shell"):
            status = int(_app_for(arguments)(arguments, prog_name="pbexp", standalone_mode=False) or 0)
        if status == INTERRUPTED:
            raise KeyboardInterrupt
        sys.stdout.flush()
        return status
    except (typer.Abort, KeyboardInterrupt):
        log.info("Interrupted.")
        return INTERRUPTED
    except typer.TyperException as error:
        has_list = "sweep" in arguments and any(re.search(r"\d,\d", argument) for argument in arguments)
        remedy = "For several values, repeat the option" if has_list else "See --help"
        cause = " ".join(error.format_message().split())
        log.error("%s %s.", cause if cause.endswith((".", "?", "?)")) else f"{cause}.", remedy)
        return 2
    except PbexpError as error:
        log.error("%s", error.with_command(arguments) if isinstance(error, NeedsOptions) else error)
        return 2 if isinstance(error, InputError) else 1
    except BrokenPipeError:  # the reader has seen enough, as `head` does
        return 1
    except OSError as error:
        log.error(
            "Cannot write %s: %s. Free some space, or choose another place.",
            error.filename or "the output",
            error.strerror,
        )
        return 1
    except MemoryError:
        log.error("Out of memory. Use fewer items, periods or --jobs.")
        return 1
    finally:
        log.removeHandler(handler)
        log.setLevel(logging.NOTSET)


def _heed_lost_interrupt(unraisable: "sys.UnraisableHookArgs") -> None:
    """A Ctrl-C that lands in a callback of the compiler cannot propagate, and would otherwise be ignored."""
    if unraisable.exc_type is KeyboardInterrupt:
        os._exit(INTERRUPTED)
    sys.__unraisablehook__(unraisable)


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # all work uses one; starting more only takes time
    sys.unraisablehook = _heed_lost_interrupt
    prepare_streams()
    collect_seldom()
    status = run(sys.argv[1:])
    drop_unwritten_output()
    gc.freeze()  # or the interpreter searches every loaded module for garbage before it exits
    sys.exit(status)
