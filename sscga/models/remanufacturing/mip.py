"""The remanufacturing model as a mixed-integer program."""

import numpy as np

from sscga.core.arrays import Floats, Ints
from sscga.core.instance import Instance
from sscga.core.plan import Plan
from sscga.mip.program import Program
from sscga.mip.solver import Formulation, MipParameters, mip_solver
from sscga.models.remanufacturing.diagnose import NO_BALANCE
from sscga.models.remanufacturing.network import Network, as_plan

# With larger coefficients, a solver's integrality tolerance could hide a whole lot of imbalance.
_BASE = 2**14


def formulate(instance: Instance, parameters: MipParameters) -> Formulation:
    network = Network.of(instance)
    program = Program()
    is_open = program.variables("open", network.fixed_cost, integer=True)
    lanes = np.where(network.cost < np.inf, network.cost, np.nan)
    uses = program.variables("uses", lanes, integer=True)
    program.constrain("one_site", network.partners, (1, uses.T), low=1, high=1)
    # A row for each link is far tighter than the paper's big-M rows (2) and (4).
    program.constrain("linked", uses.shape, (1, uses), (-1, is_open[:, None]), high=0)
    _balance(program, uses, network)

    def decode(values: Floats) -> Plan:
        return as_plan(instance, values[uses].argmax(axis=0))

    return program, decode


def _balance(program: Program, uses: Ints, network: Network) -> None:
    """Each site's weights add up to zero. Long numbers are added digit by digit, with carries."""
    sites, sign, rest = network.sites, np.sign(network.weight), np.abs(network.weight)
    # A carry may be negative and a variable may not, so each is stored plus this much.
    lift = network.partners + network.slack // _BASE + 1
    carried: list[tuple[int, Ints]] = []
    slack, place = network.slack, 0
    while True:
        rest, digit = np.divmod(rest, _BASE)
        terms, total = [((sign * digit)[None, :], uses), *carried], lift * len(carried)
        if rest.any():
            carry = program.variables(f"carry{place}", [0] * sites, upper=2 * lift, integer=True)
            terms, total = [*terms, (-_BASE, carry)], total - _BASE * lift
            carried = [(1, carry)]
        program.constrain(f"balance{place}", sites, *terms, low=total - slack, high=total + slack)
        if not rest.any():
            return
        slack, place = 0, place + 1


SOLVER = mip_solver(formulate, explain=lambda instance, run: NO_BALANCE)
