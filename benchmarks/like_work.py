"""The same job for us and for Basilisk: N craft in low orbit, each with a closed attitude loop.

Both integrate by the classical Runge-Kutta method and control at 100 Hz, and log once a second.
"""

import math
import time
from typing import Any

from los_formation.engine.embedded import EmbeddedRun
from los_formation.scenario.load import read_scenario

STEP = 0.01  # s
RADIUS, MU = 7.0e6, 3.986004418e14  # m, m³/s²
INERTIA = (3.0, 2.0, 1.5)  # kg m²


def offset(index: int) -> list[float]:
    """m from the orbit's point: a helix along the track."""
    return [50 * math.cos(1.9 * index), 60.0 * index, 50 * math.sin(1.9 * index)]


def start_mrp(index: int) -> list[float]:
    return [0.2 * math.sin(index), 0.2 * math.cos(2 * index), 0.1]


def chain(count: int, duration: float, record_period: float = 1.0) -> dict[str, Any]:
    return {
        "format": 1,
        "duration": duration,
        "step": STEP,
        "record_period": record_period,
        "orbit": {"semi_major_axis": RADIUS},
        "defaults": {"mass": 10, "inertia": list(INERTIA)},
        "craft": {
            f"sc{k}": {"position": offset(k), "attitude": {"mrp": start_mrp(k)}}
            for k in range(count)
        },
        "edges": [
            {"craft": f"sc{k}", "relative_to": f"sc{k - 1}", "third": "earth"}
            for k in range(1, count)
        ],
        "control": {
            "law": "los_relative_attitude",
            "gains": {"k_omega": 7, "k_alpha": 25, "k_beta": 25.1},
        },
    }


def our_speed(count: int, duration: float) -> float:
    """Craft-steps per CPU second, without set-up."""
    run = EmbeddedRun(read_scenario(chain(count, duration)), compiled=True)
    start = time.process_time()
    instants = sum(len(batch.times) for batch in run.batches())
    spent = time.process_time() - start
    if instants != duration + 1:
        raise RuntimeError("the run did not reach its end")
    return count * duration / STEP / spent


def basilisk_speed(count: int, duration: float) -> float:
    """Likewise. Each craft has its plant, navigation, guidance, MRP feedback and actuator."""
    from Basilisk.architecture import messaging
    from Basilisk.fswAlgorithms import attTrackingError, inertial3D, mrpFeedback
    from Basilisk.simulation import extForceTorque, gravityEffector, simpleNav, spacecraft
    from Basilisk.utilities import SimulationBaseClass, macros

    simulation = SimulationBaseClass.SimBaseClass()
    simulation.CreateNewProcess("p").addTask(simulation.CreateNewTask("t", macros.sec2nano(STEP)))
    earth = gravityEffector.GravBodyData()
    earth.planetName, earth.mu, earth.isCentralBody = "earth", MU, True
    inertia = [[INERTIA[row] * (row == column) for column in range(3)] for row in range(3)]
    vehicle = messaging.VehicleConfigMsgPayload()
    vehicle.ISCPntB_B = [value for row in inertia for value in row]
    vehicle_message = messaging.VehicleConfigMsg().write(vehicle)
    kept, logs = [], []
    for index in range(count):
        craft, actuator = spacecraft.Spacecraft(), extForceTorque.ExtForceTorque()
        craft.gravField.gravBodies = spacecraft.GravBodyVector([earth])
        craft.addDynamicEffector(actuator)
        x, y, z = offset(index)
        craft.hub.mHub, craft.hub.IHubPntBc_B, craft.hub.sigma_BNInit = (
            10,
            inertia,
            start_mrp(index),
        )
        craft.hub.r_CN_NInit, craft.hub.v_CN_NInit = (
            [RADIUS + x, y, z],
            [0, math.sqrt(MU / RADIUS), 0],
        )
        navigation, guidance = simpleNav.SimpleNav(), inertial3D.inertial3D()
        error, law = attTrackingError.attTrackingError(), mrpFeedback.mrpFeedback()
        guidance.sigma_R0N = [0.0, 0.0, 0.0]
        law.K, law.P, law.Ki = 25.0, 7.0, -1.0
        navigation.scStateInMsg.subscribeTo(craft.scStateOutMsg)
        error.attNavInMsg.subscribeTo(navigation.attOutMsg)
        error.attRefInMsg.subscribeTo(guidance.attRefOutMsg)
        law.guidInMsg.subscribeTo(error.attGuidOutMsg)
        law.vehConfigInMsg.subscribeTo(vehicle_message)
        actuator.cmdTorqueInMsg.subscribeTo(law.cmdTorqueOutMsg)
        logs.append(craft.scStateOutMsg.recorder(macros.sec2nano(1)))
        kept += [craft, actuator, navigation, guidance, error, law, logs[-1]]
    for model in kept:
        simulation.AddModelToTask("t", model)
    simulation.InitializeSimulation()
    simulation.ConfigureStopTime(macros.sec2nano(duration))
    start = time.process_time()
    simulation.ExecuteSimulation()
    spent = time.process_time() - start
    if math.hypot(*logs[0].sigma_BN[-1]) > 0.9 * math.hypot(*start_mrp(0)):
        raise RuntimeError("Basilisk's loop is not closed")
    return count * duration / STEP / spent
