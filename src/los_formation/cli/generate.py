"""`generate`: writes a scenario to start from."""

import click

from los_formation.cli.output import put_out


@click.command("generate")
@click.argument("shape", type=click.Choice(["chain", "star", "tree"]))
@click.argument("count", metavar="N", type=click.IntRange(2, 20_000))
@click.option(
    "--spacing", default=10.0, type=click.FloatRange(1e-3, 1e6), help="In m. Default: 10."
)
@click.option("--seed", default=0, type=click.IntRange(0), help="Of the starting attitudes.")
@click.option("--out", metavar="FILE", help="A new file. Default: standard output.")
def generate_command(shape: str, count: int, spacing: float, seed: int, out: str | None) -> None:
    """Write a scenario for a formation of N craft."""
    from los_formation.scenario.generate import generate_scenario

    put_out(generate_scenario(shape, count, spacing, seed), out)
