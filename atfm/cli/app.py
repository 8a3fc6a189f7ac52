"""The `atfm` command: its subcommands, and how errors and warnings reach the user."""

import atexit
import gc
import io
import sys
import warnings
from typing import Annotated

import typer

import atfm
from atfm.cli.commands import (
    backends,
    check,
    compare,
    counts,
    explain,
    export,
    generate,
    hotspots,
    import_,
    report,
    simulate,
    solve,
    study,
    verify,
)
from atfm.cli.help import HelpfulGroup
from atfm.cli.options import AtfmCommand, as_typed
from atfm.errors import AtfmError, DataWarning, DoubtWarning, InputError

_HELP = """Air traffic flow management: decide which flights wait on the ground, and prove it.

Each command has -h for its own help.

Examples:
    atfm compare example
    atfm compare europe --scenario operational --with-robust --quick
"""
_COMMANDS = {
    "Plan a day": (compare, solve, simulate, study),
    "Look at the results": (report, counts, explain),
    "Test the numbers": (check, verify, export, backends),
    "Make a day": (generate, hotspots),
}

app = typer.Typer(
    help=_HELP,
    cls=HelpfulGroup,
    context_settings={"help_option_names": ["-h", "--help"]},
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _heading, _modules in _COMMANDS.items():
    for _module in _modules:
        _name = _module.__name__.rpartition(".")[2]
        app.command(_name, cls=AtfmCommand, rich_help_panel=_heading)(_module.command)
for _format in import_.command.registered_commands:
    _format.cls = AtfmCommand
app.add_typer(import_.command, name="import", cls=HelpfulGroup, rich_help_panel="Make a day")


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"atfm {atfm.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version and exit.")
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exit status: 0 done, 1 a check or solver failed, 2 bad input or usage."""
    typed = sys.argv[1:] if arguments is None else arguments
    by_topic: dict[str, str] = {}
    # Python's last search for garbage takes half a second, for which Ctrl-C should not wait.
    atexit.register(gc.freeze)

    def show_warning(message: Warning | str, *_: object, **__: object) -> None:
        # `compare` has three results. Of their doubts, only the last on each topic is told.
        if isinstance(message, DoubtWarning) and message.topic:
            by_topic[message.topic] = str(message)
        else:
            print(f"warning: {as_typed(str(message), typed)}", file=sys.stderr)

    # Redirected output on Windows is cp1252, which lacks most of the world's letters.
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors != "backslashreplace":
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", DataWarning)
        warnings.showwarning = show_warning
        try:
            app(arguments, prog_name="atfm")
        except (AtfmError, OSError) as error:
            print(f"error: {as_typed(str(error), typed)}", file=sys.stderr)
            sys.exit(2 if isinstance(error, InputError | OSError) else 1)
        finally:
            for text in by_topic.values():
                show_warning(text)
