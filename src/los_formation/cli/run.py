"""`run`: flies a scenario, embedded or on a ROS graph."""

from __future__ import annotations

import os
import shlex
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from los_formation.cli.options import plugin_option, scenario_argument, set_option
from los_formation.cli.output import complain, progress_bar, say
from los_formation.errors import InputError, RunError

if TYPE_CHECKING:
    from los_formation.results.summary import Summary
    from los_formation.scenario.model import Scenario


@click.command("run")
@scenario_argument
@click.option("--out", metavar="DIR", help="The run folder. Default: a new one under runs/.")
@click.option("--force", is_flag=True, help="Overwrite an earlier run in that folder.")
@set_option
@plugin_option
@click.option("--bag", is_flag=True, help="Also write a rosbag2 bag, in the run folder's bag/.")
@click.option("--no-report", is_flag=True, help="Do not write report.html.")
@click.option("--ros", is_flag=True, help="Fly as a ROS 2 graph, in lockstep.")
@click.option(
    "--domain",
    type=click.IntRange(0, 232),
    help="With --ros: the ROS domain. Default: a free one; yours with --plant or --only.",
)
@click.option(
    "--pace", type=float, help="With --ros: simulated seconds per real second. Default: no limit."
)
@click.option(
    "--timeout",
    type=float,
    help="With --ros: real seconds to wait for one step, or 0 for ever. Default: 60.",
)
@click.option(
    "--paused", is_flag=True, default=None, help="With --ros: wait at t = 0 for /formation/resume."
)
@click.option("--processes", type=int, help="With --ros: group the nodes into this many processes.")
@click.option(
    "--discovery",
    type=click.Choice(["localhost", "subnet"]),
    help="With --ros: how far the graph can be reached. Default: localhost.",
)
@click.option(
    "--plant",
    metavar="MAPPING",
    help="With --ros: fly an outside plant. A mapping file's path, or a shipped mapping's name.",
)
@click.option(
    "--only",
    metavar="NAMES",
    help="With --ros: start only these here: craft and `plant`, with commas between them.",
)
def run_command(
    source: str,
    out: str | None,
    force: bool,
    overrides: tuple[str, ...],
    plugins: tuple[str, ...],
    bag: bool,
    no_report: bool,
    ros: bool,
    **graph: Any,
) -> None:
    """Fly a scenario, and write its run folder."""
    from los_formation.bag.availability import require_rosbags
    from los_formation.formation.checks import finding_text, require_flyable
    from los_formation.results.closing import closing_lines
    from los_formation.scenario.load import read_scenario

    graph = {
        name: value for name, value in graph.items() if value is not None and value is not False
    }
    if graph and not ros:
        raise InputError(f"--{next(iter(graph))} needs --ros")
    if bag:
        require_rosbags()
    scenario = read_scenario(source, overrides, plugins)
    for finding in require_flyable(scenario):
        if finding.level == "warning":
            complain(finding.level, finding_text(scenario, finding))
    if ros:
        flown = _fly_on_graph(scenario, out, force, plugins=plugins, bag=bag, **graph)
        if flown is None:
            say("The plant has gone; its host has the results")
            return
        folder, summary = flown
    else:
        folder, summary = _fly_embedded(scenario, out, force, bag)
    for line in closing_lines(summary, folder):
        say(line)
    if not no_report:
        _report(folder)
    if summary["status"] == "failed":
        raise RunError(summary["message"])
    if summary["status"] == "interrupted":
        raise click.Abort


def _report(folder: Path) -> None:
    try:
        from los_formation.report import write_report

        path = write_report(folder)
    except Exception as error:  # whatever the cause, the run's own results and status stand
        complain("warning", f"no report was written: {error}")
    else:
        say(f"Report: {path}")


def _fly_embedded(
    scenario: Scenario, out: str | None, force: bool, bag: bool
) -> tuple[Path, Summary]:
    from los_formation.engine.embedded import require_embeddable, why_not_compiled
    from los_formation.engine.runner import RUNTIME, fly_embedded
    from los_formation.results.folder import create_run_folder

    require_embeddable(scenario)
    if reason := why_not_compiled(scenario):
        complain("note", f"running uncompiled, and so slowly: {reason}")
    folder = create_run_folder(scenario, RUNTIME, out, force)
    with progress_bar("Compiling (the first time only)", scenario.duration) as show:
        return folder, fly_embedded(scenario, folder, lambda _, time: show(time), bag)


def _fly_on_graph(
    scenario: Scenario, out: str | None, force: bool, domain: int | None = None, **settings: Any
) -> tuple[Path, Summary] | None:
    """None on a host without the plant, which has no run folder."""
    from los_formation.results.folder import time_reached
    from los_formation.ros import plan
    from los_formation.ros.domain import free_domain
    from los_formation.ros.ending import conclude, conclude_without_plant
    from los_formation.ros.interfaces import ros_environment
    from los_formation.ros.preparation import check_graph
    from los_formation.ros.supervisor import fly_graph
    from los_formation.scene.rviz_view import write_rviz_view

    if "only" in settings:
        settings["only"] = plan.names_in(settings["only"])
    if settings.get("plant") == "":
        raise InputError("--plant: give a mapping file's path, or a shipped mapping's name")
    options = plan.GraphOptions(**settings)
    graph = check_graph(scenario, options)
    for warning in graph.warnings:
        complain("warning", warning)
    is_bridged = graph.mapping is not None and graph.mapping.simulator == "gazebo_classic"
    if domain is None and (options.only or (options.plant and not is_bridged)):
        domain = _users_domain()  # where the nodes that others start are
    environment = ros_environment(
        lambda: complain("note", "building the ROS messages; this is needed once")
    )
    folder = graph.make_folder(out, force)
    processes = graph.processes(folder)
    with free_domain() if domain is None else nullcontext(domain) as domain_id:
        say(f"ROS graph: {len(processes)} processes, ROS_DOMAIN_ID={domain_id}")
        if options.pace or options.paused:
            view = shlex.quote(str(write_rviz_view(scenario, folder)))
            say(f"To watch it, run rviz2 -d {view} in that domain")
        environment |= plan.node_environment(options) | {"ROS_DOMAIN_ID": str(domain_id)}
        with progress_bar("Starting the nodes", scenario.duration) as show:
            interrupted = fly_graph(
                processes,
                folder,
                environment,
                lambda: show(time_reached(folder)),
                partial(complain, "warning"),
            )
    if options.has_plant:
        return folder, conclude(folder, interrupted)
    if failure := conclude_without_plant(folder):
        raise RunError(failure)
    if interrupted:
        raise click.Abort
    return None


def _users_domain() -> int:
    text = os.environ.get("ROS_DOMAIN_ID") or "0"
    if not (text.isascii() and text.isdigit() and int(text) <= 232):
        raise InputError(f"ROS_DOMAIN_ID: expected a number from 0 to 232, found '{text}'")
    return int(text)
