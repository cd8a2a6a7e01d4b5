"""Flies a scenario in Gazebo Harmonic or later. See docs/gazebo.md.

It takes formation.launch.py's arguments too, and ends when the run does.
"""

import os
import shutil
import tempfile
from pathlib import Path

from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    IncludeLaunchDescription,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.event_handlers import OnShutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node

from launch import Action, LaunchContext, LaunchDescription
from los_formation.errors import InputError
from los_formation.gazebo.bridge import bridge_text
from los_formation.gazebo.world import world_text
from los_formation.ros import plan
from los_formation.ros.launch_arguments import ARGUMENTS
from los_formation.scenario.load import read_scenario

_ARGUMENTS = ARGUMENTS | {
    "plant": ("gazebo", "The plant mapping: a path, or a shipped name."),
    "gui": ("true", "Open Gazebo's window."),
}


def generate_launch_description() -> LaunchDescription:
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in _ARGUMENTS.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=_start)])


def _start(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    overrides, plugins = (
        [part.strip() for part in given[name].split(";") if part.strip()]
        for name in ("set", "plugin")
    )
    scenario = read_scenario(given["scenario"], overrides, plugins)
    texts = {"world.sdf": world_text(scenario), "bridge.yaml": bridge_text(scenario)}
    if given["gui"].lower() not in ("true", "false", "1", "0"):
        raise InputError(f"gui: expected true or false, found '{given['gui']}'")
    if not shutil.which("gz"):
        raise InputError("gz: no such command; install Gazebo Harmonic or later, and ros_gz")
    environment = plan.node_environment(plan.GraphOptions(discovery=given["discovery"]))
    environment["GZ_PARTITION"] = os.environ.get("GZ_PARTITION", f"los_formation_{os.getpid()}")
    folder = Path(tempfile.mkdtemp(prefix="los_formation-"))
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    headless = [] if given["gui"].lower() in ("true", "1") else ["-s"]
    formation = Path(__file__).with_name("formation.launch.py")
    return [
        RegisterEventHandler(
            OnShutdown(on_shutdown=lambda *_: shutil.rmtree(folder, ignore_errors=True))
        ),
        IncludeLaunchDescription(PythonLaunchDescriptionSource(str(formation))),
        Node(
            package="ros_gz_bridge",
            executable="parameter_bridge",
            parameters=[{"config_file": str(folder / "bridge.yaml")}],
            additional_env=environment,
            output="screen",
            on_exit=Shutdown(reason="the bridge has exited"),
        ),
        ExecuteProcess(
            cmd=["gz", "sim", "-r", *headless, str(folder / "world.sdf")],
            additional_env=environment,
            output="screen",
            on_exit=Shutdown(reason="Gazebo has exited"),
        ),
    ]
