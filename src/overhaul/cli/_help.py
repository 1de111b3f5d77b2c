"""Help that starts with the first use, and only names the options that most people never need."""

import argparse
import sys
from textwrap import fill
from typing import Any

_WIDTH = 79


def described(text: str, example: str, more: str = "") -> str:
    """A command's description, with an example that is never wrapped."""
    return "\n\n".join(filter(None, (fill(text, _WIDTH), f"  overhaul {example}", fill(more, _WIDTH))))


class Parser(argparse.ArgumentParser):
    """A group that has a description is folded to the names of its options, except under `--help-all`."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, **settings)

    def offer_full_help(self) -> None:
        self.add_argument(
            "--help-all", action=_FullHelp, nargs=0, default=argparse.SUPPRESS, help="explain every option, and exit"
        )

    def format_help(self, folded: bool = True) -> str:
        groups = self._action_groups
        rare = [group for group in groups if folded and group.description]
        self._action_groups = [group for group in groups if group not in rare]
        try:
            text = super().format_help()
        finally:
            self._action_groups = groups
        return text + "\nmore options, which --help-all explains:\n" * bool(rare) + "".join(map(_names, rare))


class _FullHelp(argparse.Action):
    def __call__(self, parser: Any, *_: Any, **__: Any) -> None:
        sys.stdout.write(parser.format_help(folded=False))
        parser.exit()


def _names(group: "argparse._ArgumentGroup") -> str:
    text = f"{group.title}: {' '.join(action.option_strings[0] for action in group._group_actions)}"
    return fill(text, _WIDTH, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False) + "\n"
