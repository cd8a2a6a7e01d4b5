"""Arguments that several subcommands take."""

import click

scenario_argument = click.argument("source", metavar="SCENARIO")
set_option = click.option(
    "--set",
    "overrides",
    multiple=True,
    metavar="KEY.PATH=VALUE",
    help="Replace one value of the scenario. VALUE is YAML; lists are indexed from 0.",
)
plugin_option = click.option(
    "--plugin",
    "plugins",
    multiple=True,
    metavar="FILE",
    help="A Python file that defines your own laws. It is run as code.",
)
