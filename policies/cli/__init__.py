"""The `wellkept` command."""

import sys

import typer

from policies.cli import advise, compare, fit, fleet, reproduce, serve, solve
from policies.core.errors import InputError, Problem

# An error about an argument of the API is shown under the name of its option.
_OPTIONS = {
    *("decimal", "date_order", "sheet", "unit", "warning_time", "cycles", "seed", "jobs"),
    *("scheduler", "draws", "years", "assets", "ages", "discount_rate", "units_per_year"),
    *("age", "last_good", "retire_in"),
    *("where", "by", "since", "until", "missed", "mapping"),
}
_RENAMED = {"columns": "--column", "events": "--event", "ranges": "--range"}

app = typer.Typer(
    help="When to inspect and when to replace equipment.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    serve.app,
    solve.evaluate,
    solve.optimize,
    solve.simulate,
    solve.sweep,
    advise.advise,
    reproduce.reproduce,
    fit.fit,
    compare.compare,
    fleet.fleet,
):
    app.command()(command)


def main() -> None:
    """Run the command. Bad input exits with status 2 and a short message."""
    if hasattr(sys.stdout, "reconfigure"):  # A Windows pipe cannot encode Δ or λ.
        sys.stdout.reconfigure(errors="replace")
    try:
        app(prog_name="wellkept")
    except InputError as error:
        for field, message in error.problems:
            option = f"--{field.replace('_', '-')}" if field in _OPTIONS else field
            print(f"Error: {Problem(_RENAMED.get(field, option), message)}", file=sys.stderr)
        sys.exit(2)
