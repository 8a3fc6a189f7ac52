"""The `atfm` command: its subcommands, and how errors and warnings reach the user."""

import sys
import warnings
from typing import Annotated

import typer

from atfm.cli.commands import (
    backends,
    check,
    compare,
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
from atfm.errors import AtfmError, DataWarning, InputError

app = typer.Typer(
    help="Air traffic flow management: decide which flights wait on the ground, and prove it."
    "\n\nStart with: atfm compare europe",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _module in (
    *(solve, compare, simulate, study),
    *(report, explain, check, verify),
    *(export, backends, generate, hotspots),
):
    app.command(_module.__name__.rpartition(".")[2])(_module.command)
app.add_typer(import_.command, name="import")


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"atfm {version('atfm')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version and exit.")
    ] = False,
) -> None:
    pass


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"warning: {message}", file=sys.stderr)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exit status: 0 done, 1 a check or solver failed, 2 bad input or usage."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", DataWarning)
        warnings.showwarning = _show_warning
        try:
            app(arguments, prog_name="atfm")
        except (AtfmError, OSError) as error:
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2 if isinstance(error, InputError | OSError) else 1)
