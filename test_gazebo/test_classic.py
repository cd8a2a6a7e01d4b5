"""Real Gazebo Classic flies under our ROS nodes. `make test-gazebo` installs it and runs this."""

import contextlib
import csv
import math
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from los_formation import load_scenario, simulate
from los_formation.locations import cache_folder
from support import ROOT, cli, finished, sets, started

SYSTEM = Path(os.environ.get("GAZEBO_CLASSIC_ROOT") or cache_folder() / "gazebo-classic")
# Gazebo listens on every interface, so it gets a network of its own, with loopback alone.
ISOLATED = ["unshare", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]

pytestmark = pytest.mark.timeout(900)


def inside(path):
    return f"/{path.relative_to(SYSTEM)}"


def in_system(*command, **variables):
    variables |= {"HOME": "/tmp", "PATH": "/usr/bin:/bin", "GAZEBO_MODEL_DATABASE_URI": ""}
    variables |= {"GAZEBO_MASTER_URI": "http://127.0.0.1:11345"}
    variables |= {"GAZEBO_IP": "127.0.0.1", "IGN_IP": "127.0.0.1"}
    assignments = [f"{name}={value}" for name, value in variables.items()]
    return [*ISOLATED, "chroot", SYSTEM, "env", "-i", *assignments, *command]


@pytest.fixture(scope="module")
def workshop():
    """A folder that Gazebo can see, with the plugin built in it."""
    assert (SYSTEM / ".ready").exists(), "run test_gazebo/setup.sh first"
    with tempfile.TemporaryDirectory(dir=SYSTEM / "tmp") as name:
        folder = Path(name)
        shutil.copytree(ROOT / "gazebo", folder / "source")
        build = inside(folder / "build")
        for arguments in (("-S", inside(folder / "source"), "-B", build), ("--build", build)):
            result = finished(in_system("cmake", *arguments))
            assert result.returncode == 0, result.stdout + result.stderr
        yield folder


@contextlib.contextmanager
def gazebo(workshop, scenario, *overrides):
    """The environment in which a run finds it."""
    world, socket = workshop / "world.sdf", workshop / "gazebo.socket"
    cli("gazebo-world", scenario, "--classic", "--out", world, *sets(*overrides))
    # It exits with 0 on a bad file too.
    assert "Check complete" in subprocess.check_output(
        in_system("gz", "sdf", "-k", inside(world)), text=True
    )
    server = in_system(
        *("gzserver", "--verbose", inside(world)),
        GAZEBO_PLUGIN_PATH=inside(workshop / "build"),
        LOS_FORMATION_GAZEBO_SOCKET=inside(socket),
    )
    log = workshop / "gazebo.log"
    with log.open("w") as output, started(server, stdout=output, stderr=output) as process:
        try:
            yield os.environ | {"LOS_FORMATION_GAZEBO_SOCKET": str(socket)}
        except Exception:
            print(log.read_text())
            raise
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0


def columns(folder, table, *names):
    with (folder / table).open() as file:
        return np.array([[float(row[name]) for name in names] for row in csv.DictReader(file)])


def fly_both(workshop, tmp_path, scenario, *overrides):
    """Gazebo's run folder, and each row's difference from the built-in plant's, in deg and m."""
    folders = tmp_path / "gazebo", tmp_path / "built-in"
    with gazebo(workshop, scenario, *overrides) as environment:
        options = ["--ros", "--plant", "gazebo_classic", "--processes", 2, "--out", folders[0]]
        cli("run", scenario, *options, *sets(*overrides), env=environment, timeout=600)
    simulate(load_scenario(folders[0] / "scenario.yaml"), out=folders[1])
    ours, twins = (columns(f, "states.csv", *"xyz", "qx", "qy", "qz", "qw") for f in folders)
    turns = Rotation.from_quat(ours[:, 3:]) * Rotation.from_quat(twins[:, 3:]).inv()
    angles = np.degrees(turns.magnitude())
    distances = np.linalg.norm(ours[:, :3] - twins[:, :3], axis=1)
    print(f"\n{scenario}: at most {angles.max():.3g} deg and {distances.max():.3g} m from built-in")
    return folders[0], angles, distances


def test_seven_craft_chain_settles(workshop, tmp_path):
    folder, angles, _ = fly_both(workshop, tmp_path, "seven_craft_chain")
    ours, twins = (
        columns(f, "edges.csv", "t", "attitude_error") for f in (folder, tmp_path / "built-in")
    )
    assert list(ours[-6:, 0]) == [20] * 6
    worst, twins_worst = (math.degrees(rows[-6:, 1].max()) for rows in (ours, twins))
    print(f"worst edge at 20 s: {worst:.3g} deg; built-in {twins_worst:.3g} deg")
    print(f"attitudes at 20 s: at most {angles[-7:].max():.3g} deg from built-in")
    assert worst < 1
    assert np.degrees(abs(ours - twins)[-6:, 1]).max() < 0.05
    assert (folder / "report.html").exists()


def test_forces_products_of_inertia_and_starting_motion_match(workshop, tmp_path):
    inertia = "[[0.3, 0.02, -0.03], [0.02, 0.4, 0.05], [-0.03, 0.05, 0.5]]"
    overrides = ["planar=false", "duration=10", f"defaults.inertia={inertia}"]
    overrides += ["craft.robot2.velocity=[0.05, 0, 0.1]", "craft.robot2.rate=[0.5, -0.3, 0.2]"]
    _, angles, distances = fly_both(workshop, tmp_path, "air_bearing_table", *overrides)
    assert angles.max() < 0.1
    assert distances.max() < 1e-3
