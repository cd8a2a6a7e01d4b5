"""Reading scenarios: what is accepted, and how the rest is refused."""

import json

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from los_formation import InputError, load_scenario
from los_formation.formation.checks import review_scenario
from los_formation.scenario.load import shipped_scenarios
from support import ROOT

CHAIN = (ROOT / "config" / "seven_craft_chain.yaml").read_text()


def line_of(text):
    return CHAIN[: CHAIN.index(text)].count("\n") + 1


@pytest.fixture
def load_text(tmp_path):
    def load(text, encoding="utf-8"):
        path = tmp_path / "my scénario.yaml"
        path.write_bytes(text.encode(encoding))
        return load_scenario(path)

    return load


@pytest.mark.parametrize(
    ("old", "new", "key", "remedy"),
    [
        ("duration: 20", "duraton: 20", "duraton", "did you mean 'duration'?"),
        ("duration: 20", "duration: 20.005", "duration", "use 20 or 20.01"),
        ("step: 0.01", "step: 0,01", "step", "decimal point"),
        ("step: 0.01", "step: t", "step", "only commands may depend on t"),
        (
            "control_period: 0.02",
            "control_period: 0.015",
            "control_period",
            "not a multiple of step",
        ),
        ("format: 1", "format: 2", "format", "reads format 1"),
        ("mass: 1", "mass: -1", "defaults.mass", "must be above"),
        ("[3, 2, 1]", "[5, 2, 1]", "defaults.inertia", "may not exceed the sum"),
        ("[3, 2, 1]", "[[3, 1, 0], [0, 2, 0], [0, 0, 2]]", "defaults.inertia", "symmetric"),
        ("[3, 2, 1]", "[[1, 2, 0], [2, 1, 0], [0, 0, 1]]", "defaults.inertia", "positive definite"),
        ("{roll: 0.999*pi}", "[0, 0, 0, 1]", "craft.sc3.attitude", "{quaternion_wxyz: [...]}"),
        ("{roll: 0.999*pi}", "{roll: 1, mrp: [0, 0, 0]}", "craft.sc3.attitude", "in one form"),
        ("{roll: 0.999*pi}", "{quaternion_xyzw: [1, 1, 0, 0]}", "craft.sc3.attitude", "length 1"),
        ("{roll: 0.999*pi}", "{roll: 0,5}", "craft.sc3.attitude.5", "decimal point"),
        ("[1, 0.1, 0]", "[1, 0.1]", "craft.sc4.position", "a list of 3"),
        ("[1, 0.1, 0]", "[1, 2 s, 0]", "craft.sc4.position.1", "does not convert to m"),
        ("[1, 0.1, 0]", "{hill: [1, 0, 0]}", "craft.sc4.position", "needs an orbit"),
        ("  sc7: {", "  sc-7: {", "craft.sc-7", "ROS cannot use this name"),
        ("third: sc3", "third: sc33", "edges.0.third", "did you mean 'sc3'?"),
        ("third: sc3", "third: sc2", "edges.0.third", "must be off the edge"),
        ("third: sc3", "third: earth", "edges.0.third", "needs an orbit"),
        (", third: sc3", "", "edges.0.third", "missing"),
        ("anchor: sc4", "anchor: sc9", "control.anchor", "no craft is named 'sc9'"),
        ("law: los_relative_attitude", "law: os.system", "control.law", "unknown law"),
        ("k_omega: 7", "k_omgea: 7", "control.gains.k_omgea", "did you mean 'k_omega'?"),
        ("k_omega: 7, ", "", "control.gains.k_omega", "missing"),
    ],
)
def test_an_error_gives_file_line_key_and_remedy(load_text, old, new, key, remedy):
    with pytest.raises(InputError) as caught:
        load_text(CHAIN.replace(old, new, 1))
    assert f"my scénario.yaml:{line_of(old)}: {key}: " in str(caught.value)
    assert remedy in str(caught.value)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("  mass: 1", "\tmass: 1", "a tab in the indentation"),
        ("step: 0.01", "duration: 5", "'duration' is given twice"),
        ("[1, 0.1, 0]", "[1,5, 0]", "one number or two"),
        ("mass: 1", "mass: !!python/object/apply:os.getcwd []", "has no meaning here"),
        ("*sweep", "*swept", "has no &swept"),
        ("mass: 1", "mass: " + "[" * 40 + "]" * 40, "nested more than"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_yaml_is_refused_with_its_line(load_text, old, new, cause):
    with pytest.raises(InputError, match=f":{line_of(old)}: .*{cause}"):
        load_text(CHAIN.replace(old, new, 1))


def test_aliases_cannot_multiply_without_bound(load_text):
    levels = [f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]" for n in range(20)]
    with pytest.raises(InputError, match="with aliases expanded"):
        load_text("\n".join(["a0: &a0 [1]", *levels]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_any_usual_encoding_gives_the_same_scenario(load_text, encoding):
    text = CHAIN.replace("0.999*pi", "179°")
    saved = load_text(text.replace("\n", "\r\n"), encoding)
    assert saved.to_yaml() == load_text(text).to_yaml()


def test_json_and_merge_keys(load_text):
    expected = load_scenario("seven_craft_chain").to_yaml()
    assert load_text(json.dumps(yaml.safe_load(CHAIN), indent="\t")).to_yaml() == expected
    merged = CHAIN.replace("{k_omega: 7, k_alpha", "{<<: {k_omega: 7, k_alpha: 1}, k_alpha")
    assert load_text(merged).to_yaml() == expected


def test_numbers_are_numbers_and_names_are_names(load_text):
    text = CHAIN.replace("sc1", "no").replace("sc2", "on").replace("step: 0.01", "step: 1e-3")
    scenario = load_text(load_text(text).to_yaml())
    assert scenario.craft_names[:2] == ("no", "on")
    assert scenario.timing.step == 0.001


def test_an_orbit_given_in_kilometres_is_refused_with_the_hint():
    with pytest.raises(InputError, match=r"inside the Earth.*did you mean 7078 km"):
        load_scenario("seven_craft_chain", ["orbit={semi_major_axis: 7078}"])


def test_a_disconnected_graph_is_refused(load_text):
    with pytest.raises(InputError, match="disconnected: no path joins sc1 to sc4"):
        load_text(CHAIN.replace("  - {craft: sc1, relative_to: sc2, third: sc3}\n", ""))


def test_set_acts_after_aliases_and_replaces_whole():
    scenario = load_scenario(
        "seven_craft_chain",
        ["edges.3.attitude.yaw=0", "craft.sc3.attitude={yaw: 1}", "craft.sc2.inertia.0=2.5"],
    )
    written = yaml.safe_load(scenario.to_yaml())
    assert written["edges"][3]["attitude"]["yaw"] == 0
    assert written["edges"][5]["attitude"]["yaw"] == "0.5*sin(2*t)"
    assert written["craft"]["sc3"]["attitude"] == {"yaw": 1}
    assert [written["craft"][name]["inertia"] for name in ("sc1", "sc2")] == [
        [3, 2, 1],
        [2.5, 2, 1],
    ]
    assert "defaults" not in written


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("duration", "expected KEY.PATH=VALUE"),
        ("edges.9.third=sc1", "not an index from 0 to 5"),
        ("craft.sc77.mass=1", "did you mean 'sc7'"),
        ("control.gain.k_omega=1", "--set: control.gain: unknown key; did you mean 'gains'"),
        ("duration.x=1", "single value"),
        ("duration=[1", "not valid YAML"),
    ],
)
def test_a_bad_set_is_refused(assignment, message):
    with pytest.raises(InputError, match=message):
        load_scenario("seven_craft_chain", [assignment])


def test_a_craft_overrides_single_gains_or_the_whole_law():
    scenario = load_scenario(
        "seven_craft_chain",
        {"craft.sc1.control.gains.k_omega": 3, "craft.sc4.control": {"law": "none"}},
    )
    gains = scenario.craft["sc1"].setup.parameters
    assert (gains.k_omega, gains.k_alpha) == (3, 25)
    assert scenario.craft["sc2"].setup.parameters.k_omega == 7
    assert scenario.craft["sc4"].law.name == "none"


@pytest.mark.parametrize("name", shipped_scenarios())
def test_shipped_scenarios_are_written_out_without_loss_and_raise_no_warning(load_text, name):
    scenario = load_scenario(name)
    assert load_text(scenario.to_yaml()).to_yaml() == scenario.to_yaml()
    assert {finding.level for finding in review_scenario(scenario)} <= {"note"}


def key_paths(node, prefix=()):
    if isinstance(node, dict | list):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield (*prefix, str(key))
            yield from key_paths(node[key], (*prefix, str(key)))


PLACES = [
    (name, ".".join(path))
    for name, file in shipped_scenarios().items()
    for path in key_paths(yaml.safe_load(file.read_text()))
]
SCALARS = st.sampled_from([None, 0, -1, 1e-300, 1e300, 0.5, "t", "sc1", "earth", "auto", "", "1/0"])
VALUES = SCALARS | st.lists(SCALARS, max_size=4) | st.dictionaries(st.text(max_size=3), SCALARS)


@settings(max_examples=250)
@given(st.sampled_from(PLACES), VALUES)
def test_any_value_anywhere_gives_findings_or_our_error(place, value):
    name, path = place
    try:
        findings = review_scenario(load_scenario(name, {path: value}))
    except InputError as error:
        assert str(error).startswith(("override", str(shipped_scenarios()[name])))
    else:
        assert all(finding.text for finding in findings)
