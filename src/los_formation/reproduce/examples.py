"""The examples that can be reproduced."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from los_formation.errors import InputError, RunError, suggestion
from los_formation.reproduce import grotli, warier, wong, wu, xing
from los_formation.reproduce.bench import Bench
from los_formation.reproduce.claims import Claim


@dataclass(frozen=True)
class Example:
    name: str
    source: str
    claims: Callable[[Bench], Iterator[Claim]]
    scenario: str = ""  # if it is not the example's name

    def check(self, overrides: Sequence[str] = ()) -> list[Claim]:
        """A run that fails is a miss, and ends this example."""
        claims: list[Claim] = []
        try:
            for claim in self.claims(Bench(self.scenario or self.name, overrides)):
                claims.append(claim)
        except RunError as error:
            claims.append(Claim(f"the run completes ({error})", "completed", "failed", False))
        return claims


_WARIER = "Warier, Sinha and Sukumar"
EXAMPLES = (
    Example("seven_craft_chain", "Wu, chapter 4", wu.seven_craft_chain),
    Example(
        "seven_craft_sampled", "Wu's chain, sampled", wu.seven_craft_sampled, "seven_craft_chain"
    ),
    Example("two_craft", "Wu, chapter 4", wu.two_craft),
    Example("two_star", "Wu, chapter 3", wu.two_star),
    Example("pendulum_pd", "Wu, chapter 2", wu.pendulum_pd),
    Example("pendulum_pid", "Wu, chapter 2", wu.pendulum_pid),
    Example("leader_follower", _WARIER, warier.leader_follower),
    Example("los_consensus", _WARIER, warier.los_consensus),
    Example("attitude_observer", "Grøtli and Gravdahl", grotli.attitude_observer),
    Example("eo1_landsat7", "Xing and Parvez", xing.eo1_landsat7),
    Example("output_feedback_6dof", "Wong, Pan and Kapila", wong.output_feedback_6dof),
)


def find_examples(names: Sequence[str]) -> list[Example]:
    """All of them, if no name is given."""
    known = {example.name: example for example in EXAMPLES}
    for name in names:
        if name not in known:
            raise InputError(f"unknown example '{name}'; {suggestion(name, known)}")
    return [known[name] for name in dict.fromkeys(names or known)]
