"""The green-chain model as a mixed-integer program."""

from sscga.core.instance import Instance
from sscga.mip.solver import Formulation, MipParameters, mip_solver
from sscga.models.chain.mip import chain_program
from sscga.models.green_chain.network import network_of


def formulate(instance: Instance, _: MipParameters) -> Formulation:
    return chain_program(network_of(instance), "cost", {"emissions": instance["ghg_cap"]})


SOLVER = mip_solver(formulate)
