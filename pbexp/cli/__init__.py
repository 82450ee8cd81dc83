"""The command line: parse, call, print. Commands import what they need when they run, so `--help` is quick."""

import gc
import logging
import os
import re
import sys

import click

from pbexp import __version__
from pbexp.cli import advice, methods, research, samples, trial
from pbexp.common.dialect import speaking
from pbexp.common.errors import InputError, NeedsOptions, PbexpError
from pbexp.common.garbage import collect_seldom

INTERRUPTED = 130


class _Group(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        """As they were added, with the most used first."""
        return list(self.commands)


@click.group(
    cls=_Group,
    commands=[command for module in (advice, trial, methods, samples, research) for command in module.COMMANDS],
    invoke_without_command=True,
    subcommand_metavar="COMMAND [ARGS]...",
    epilog="Start with `pbexp example -o sales.csv` and `pbexp recommend sales.csv`. Each command has its own --help.",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(__version__, message="pbexp %(version)s", help="Show the version.")
@click.pass_context
def app(context: click.Context) -> None:
    """Given past prices and sales of related items, within what bounds should each price be set?"""
    if context.invoked_subcommand is None:
        print(context.get_help())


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
            return int(app(arguments, prog_name="pbexp", standalone_mode=False) or 0)
    except (click.Abort, KeyboardInterrupt):
        log.info("Interrupted.")
        return INTERRUPTED
    except click.ClickException as error:
        has_list = "sweep" in arguments and any(re.search(r"\d,\d", argument) for argument in arguments)
        remedy = "For several values, repeat the option" if has_list else "See --help"
        cause = " ".join(error.format_message().split())
        log.error("%s %s.", cause if cause.endswith((".", "?", "?)")) else f"{cause}.", remedy)
        return 2
    except PbexpError as error:
        log.error("%s", error.with_command(arguments) if isinstance(error, NeedsOptions) else error)
        return 2 if isinstance(error, InputError) else 1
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
    encoding = None if sys.stdout.isatty() else "utf-8"  # a file or a pipe gets every name as it is
    sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")  # type: ignore[union-attr]
    collect_seldom()
    status = run(sys.argv[1:])
    gc.freeze()  # or the interpreter searches every loaded module for garbage before it exits
    sys.exit(status)
