"""The stages, lanes and fields that both chain models declare."""

from collections.abc import Sequence

from sscga.core.errors import InputError
from sscga.core.fields import Field, Lane
from sscga.core.instance import Instance

CUSTOMER = "customer"

# Each lane that skips a stage, and the field that gives its share of the source's output.
DIRECT_LANES = {"manufacturer_customer": "direct_shipment", "dc_customer": "direct_delivery"}

SHARE_FIELDS = (
    Field(
        "direct_shipment",
        (),
        "share of the manufacturer's output sent straight to customers",
        default=0.0,
        high=1,
    ),
    Field(
        "direct_delivery",
        (),
        "share of the DC's output sent straight to customers",
        default=0.0,
        high=1,
    ),
)


def chain_dims(stages: Sequence[str]) -> dict[str, str]:
    return {dim: f"{dim}s" for dim in (*stages, CUSTOMER)}


def chain_lanes(stages: Sequence[str]) -> list[Lane]:
    """A lane from each stage to the next, ending at the customers, and then the direct lanes."""
    ends = [*zip(stages, [*stages[1:], CUSTOMER], strict=True)]
    ends += [("manufacturer", CUSTOMER), ("dc", CUSTOMER)]
    return [Lane(f"{source}_{target}", source, target) for source, target in ends]


def stage_fields(stage: str, capacity_doc: str) -> list[Field]:
    return [
        Field(f"{stage}_fixed_cost", (stage,), "cost of opening the facility", default=0.0),
        Field(f"{stage}_handling_cost", (stage,), "cost per unit of capacity", default=0.0),
        Field(f"{stage}_capacity", (stage,), capacity_doc, required=True),
    ]


def lane_fields(lane: Lane, burden: str, burden_doc: str) -> list[Field]:
    """A lane's cost, and the ``burden`` from which its emissions follow."""
    needed = lane.name not in DIRECT_LANES
    return [
        Field(
            f"{lane.name}_cost", lane.dims, "cost per unit shipped", required=needed, lane=lane.name
        ),
        Field(f"{lane.name}_{burden}", lane.dims, burden_doc, default=0.0, lane=lane.name),
    ]


def require_direct_costs(instance: Instance) -> None:
    for lane, share in DIRECT_LANES.items():
        if instance[share] and instance[f"{lane}_cost"] is None:
            raise InputError(f"this field is required when {share} is above 0", f"{lane}_cost")
