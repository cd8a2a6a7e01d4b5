"""`gazebo-world`: writes a scenario as an SDF world."""

import click

from los_formation.cli.options import plugin_option, scenario_argument, set_option
from los_formation.cli.output import put_out


@click.command("gazebo-world")
@scenario_argument
@click.option("--out", metavar="FILE", help="The file to write. Default: standard output.")
@click.option("--classic", is_flag=True, help="For Gazebo Classic 11, not Harmonic and later.")
@set_option
@plugin_option
def gazebo_world_command(
    source: str,
    out: str | None,
    classic: bool,
    overrides: tuple[str, ...],
    plugins: tuple[str, ...],
) -> None:
    """Write a scenario as a Gazebo world without gravity."""
    from los_formation.gazebo.world import world_text
    from los_formation.scenario.load import read_scenario

    put_out(world_text(read_scenario(source, overrides, plugins), classic), out, overwrite=True)
