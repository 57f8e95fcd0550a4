"""The options that settle what a file leaves open; one for each field of `ImportSettings`."""

import argparse
from dataclasses import fields, replace

from workbench.cli.support.messages import UsageError
from workbench.io.adjusting import TIME_UNITS, check_settings
from workbench.model import ImportSettings, InputError


def add_import_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading, for what a file does not state")
    group.add_argument("--fs", type=float, metavar="HZ", help="sampling rate")
    group.add_argument("--unit", help="unit of the stored values times the gain, such as mV or uV")
    group.add_argument("--gain", type=float, default=1.0, help="factor from stored values to the unit")
    for option, verb in (("--columns", "read"), ("--invert", "turn upside down")):
        group.add_argument(
            option,
            type=_names,
            action="extend",
            default=[],
            metavar="A,B",
            help=f"channels to {verb}, by name or by number from 0",
        )
    group.add_argument("--variable", metavar="NAME", help="variable or sheet that holds the samples")
    group.add_argument("--decimal", metavar="MARK", help="decimal mark of a text file: . or ,")
    group.add_argument("--encoding", metavar="NAME", help="encoding of a text file")
    group.add_argument("--time-unit", choices=TIME_UNITS, help="unit of a time column")


def import_settings(options: argparse.Namespace) -> ImportSettings:
    values = {field.name: getattr(options, field.name) for field in fields(ImportSettings)}
    settings = replace(ImportSettings(**values), columns=tuple(options.columns), invert=tuple(options.invert))
    try:
        check_settings(settings)
    except InputError as error:
        raise UsageError(str(error)) from error
    return settings


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]
