"""Help in groups, with examples.

An option's `rich_help_panel` is its heading, and one without it is common and comes first. A
command's docstring ends with the line "Examples:" and some commands, which are printed unbroken.
"""

import inspect
from typing import Any

from typer.core import TyperCommand, TyperGroup

from atfm.domain.settings.declaring import Heading

FILES = "Files"
_ORDER = ["Arguments", *Heading, FILES]
EXAMPLES = "Examples:"


def _write_text(command: TyperCommand | TyperGroup, formatter: Any) -> None:
    text, _, examples = inspect.cleandoc(command.help or "").partition(EXAMPLES)
    formatter.write_paragraph()
    with formatter.indentation():
        formatter.write_text(text.strip())
    if examples:
        with formatter.section(EXAMPLES.removesuffix(":")):
            for line in inspect.cleandoc(examples).splitlines():
                formatter.write(f"  {line}\n")


def _write_groups(formatter: Any, groups: dict[str, list[tuple[str, str]]]) -> None:
    for heading, rows in groups.items():
        if rows:
            with formatter.section(heading):
                formatter.write_dl(rows, col_max=24)


class HelpfulCommand(TyperCommand):
    """A command whose help has examples, and its options under headings."""

    def format_help_text(self, ctx: Any, formatter: Any) -> None:
        _write_text(self, formatter)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[tuple[str, str]]] = {heading: [] for heading in _ORDER}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                heading = getattr(parameter, "rich_help_panel", None) or Heading.COMMON
                is_argument = parameter.param_type_name == "argument"
                groups.setdefault("Arguments" if is_argument else heading, []).append(record)
        groups[FILES] = groups.pop(FILES)  # Last, also after a command's own headings.
        _write_groups(formatter, groups)


class HelpfulGroup(TyperGroup):
    """The same for a list of commands, each with its whole first line."""

    def format_help_text(self, ctx: Any, formatter: Any) -> None:
        _write_text(self, formatter)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        for name, command in self.commands.items():
            heading = getattr(command, "rich_help_panel", None) or "Commands"
            first = inspect.cleandoc(command.help or "").partition("\n\n")[0]
            groups.setdefault(heading, []).append((name, " ".join(first.split())))
        _write_groups(formatter, groups)
