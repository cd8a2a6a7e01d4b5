"""`reproduce`: flies the papers' examples, and compares them with the reference values."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from los_formation.cli.options import set_option
from los_formation.cli.output import print_table, progress_bar, say
from los_formation.errors import RunError

if TYPE_CHECKING:
    from los_formation.reproduce.claims import Claim

_PREFACE = """\
The reference values are from an independent integration of the papers' corrected equations,
not from the papers' figures. Control is continuous unless a period T is given. Units are SI and
radians unless stated, and a vector without an axis stands for its norm."""


@click.command("reproduce")
@click.argument("names", metavar="[EXAMPLE]...", nargs=-1)
@click.option("--brief", is_flag=True, help="Print only the misses and the summary.")
@set_option
def reproduce_command(names: tuple[str, ...], brief: bool, overrides: tuple[str, ...]) -> None:
    """Fly the papers' examples, and compare them with reference values.

    EXAMPLE is the name of a paper's shipped scenario, or seven_craft_sampled. Default: all.
    The exit status is 1 if any claim is missed.
    """
    from los_formation.reproduce.examples import find_examples

    examples, results = find_examples(names), {}
    say(_PREFACE)
    for example in examples:
        with progress_bar(f"Flying {example.name}", 1):
            claims = results[example.name] = example.check(overrides)
        if shown := [claim for claim in claims if not (brief and claim.holds)]:
            say(f"\n{example.name} ({example.source})")
            headings = ("claim", "reference", "computed", "tolerance", "verdict")
            print_table(headings, map(_claim_row, shown))
    say()
    print_table(
        ("example", "claims", "missed"),
        (_summary_row(name, claims) for name, claims in results.items()),
    )
    verdicts = [claim.holds for claims in results.values() for claim in claims]
    if not all(verdicts):
        raise RunError(f"{verdicts.count(False)} of {len(verdicts)} claims were missed")
    say(f"\nAll {len(verdicts)} claims hold.")


def _claim_row(claim: Claim) -> tuple[str, ...]:
    tolerance = "" if claim.tolerance is None else f"{claim.tolerance:.1e}"
    return claim.text, claim.reference, claim.computed, tolerance, "ok" if claim.holds else "MISS"


def _summary_row(name: str, claims: Sequence[Claim]) -> tuple[str, ...]:
    return name, str(len(claims)), str(sum(not claim.holds for claim in claims))
