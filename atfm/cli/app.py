"""The `atfm` command: its subcommands, and how errors and warnings reach the user."""

import importlib
import pkgutil
import sys
import warnings

import typer

from atfm.cli import commands
from atfm.errors import AtfmError, DataWarning, InputError

app = typer.Typer(
    help="Air traffic flow management: decide which flights wait on the ground, and prove it.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback()
def _options() -> None:
    pass


for _info in pkgutil.iter_modules(commands.__path__):
    _module = importlib.import_module(f"{commands.__name__}.{_info.name}")
    if isinstance(_module.command, typer.Typer):
        app.add_typer(_module.command, name=_info.name.rstrip("_"))
    else:
        app.command(_info.name.rstrip("_"))(_module.command)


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
