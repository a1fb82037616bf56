"""A side draw or recycle with a given flow."""

from polytrain import quantities as q
from polytrain.errors import SolveError
from polytrain.kit.declarations import number
from polytrain.kit.roles import Context, InLine, Outcome
from polytrain.kit.stream import Output, Stream, mass_flow_of


class Splitter(InLine):
    """Sends a share or a given flow to its port `branch`; the main line keeps the rest.

    Examples
    --------
    >>> from polytrain import Splitter
    >>> unit = Splitter(branch_flow="5000 Nm3/h")
    """

    type_name = "splitter"
    ports = ("outlet", "branch")
    takes_liquid = True
    exactly_one_of = (("branch_fraction", "branch_flow"),)
    outputs = {
        "branch_fraction": Output(q.RATIO, "share of the inlet flow that takes the branch"),
        "branch_flow": Output(q.MASS_FLOW, "mass flow of the branch"),
    }

    branch_fraction: float | None = number(
        q.RATIO, "share of the inlet flow that takes the branch", default=None, at_least=0, at_most=1
    )
    branch_flow: float | None = number(q.FLOW, "flow of the branch", default=None, at_least=0)

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        state, total = inlet
        if self.branch_flow is None:
            fraction = float(self.branch_fraction or 0.0)
            branch = fraction * total
        else:
            branch = mass_flow_of(self.branch_flow, state)
            fraction = branch / total if total > 0 else 0.0
        obstacle = None
        if branch > total * (1 + 1e-9):
            obstacle = SolveError(
                "branch_flow {branch_flow} is more than the {arriving} that arrives; lower it or "
                "raise the feed",
                branch_flow=q.show(branch, q.MASS_FLOW),
                arriving=q.show(total, q.MASS_FLOW),
            )
        # The branch keeps its flow even then, so that a recycle larger than the feed can build up.
        return Outcome(
            (Stream(state, max(total - branch, 0.0)), Stream(state, branch)),
            {"branch_fraction": fraction, "branch_flow": branch},
            obstacle=obstacle,
        )
