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
    """Each site's weights add up to zero. Long numbers are added in two digits, with a carry."""
    sites, weight, largest = network.sites, network.weight[None, :], np.abs(network.weight).max()
    if network.slack:
        # Without a common lot there are no digits to add, and the evaluator has the last word.
        unit = largest / _BASE
        slack = network.slack / unit
        program.constrain("balance", sites, (weight / unit, uses), low=-slack, high=slack)
    elif largest <= _BASE:
        program.constrain("balance", sites, (weight, uses), low=0, high=0)
    else:
        high_digit, low_digit = np.divmod(weight, _BASE)
        carry = program.variables("carry", np.zeros(sites), upper=network.partners, integer=True)
        program.constrain("low_digit", sites, (low_digit, uses), (-_BASE, carry), low=0, high=0)
        program.constrain("high_digit", sites, (high_digit, uses), (1, carry), low=0, high=0)


SOLVER = mip_solver(formulate, explain=lambda instance, run: NO_BALANCE)
