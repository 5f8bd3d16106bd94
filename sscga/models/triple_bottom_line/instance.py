"""The fields of a triple-bottom-line instance."""

from sscga.core.errors import InputError
from sscga.core.fields import Field
from sscga.core.instance import Instance
from sscga.models.chain.fields import (
    SHARE_FIELDS,
    chain_lanes,
    lane_fields,
    require_direct_costs,
    stage_fields,
)

STAGES = ("manufacturer", "dc", "retailer")
LANES = chain_lanes(STAGES)
OBJECTIVES = ("cost", "emissions", "social")
_MAKER = ("manufacturer",)

FIELDS = (
    Field(
        "objectives",
        (),
        "the scores to optimise",
        kind="choices",
        choices=OBJECTIVES,
        default=OBJECTIVES,
    ),
    Field("max_cost", (), "most cost allowed"),
    Field("ghg_cap", (), "most emissions allowed"),
    Field("min_social", (), "least social influence allowed"),
    *SHARE_FIELDS,
    Field("vehicle_capacity", (), "units that a vehicle carries (ca_v)", required=True),
    Field("vehicle_emission", (), "emissions of a vehicle per unit distance (co_v)", required=True),
    Field("job_weight", (), "social value of a job created (j_w)", default=1.0),
    Field("unemployment_weight", (), "social harm of a job lost (u_w)", default=1.0),
    *(item for stage in STAGES for item in stage_fields(stage, "units shipped when open (ca)")),
    Field("manufacturer_emission", _MAKER, "emissions per unit made (co_m)", default=0.0),
    Field("jobs", _MAKER, "jobs that the new technology creates (j_m)", default=0.0),
    Field("unemployment", _MAKER, "jobs that the new technology ends (u_m)", default=0.0),
    *(item for lane in LANES for item in lane_fields(lane, "distance", "length of the lane (d)")),
)


def validate(instance: Instance) -> None:
    if not instance["vehicle_capacity"]:
        raise InputError("must be above 0", "vehicle_capacity")
    require_direct_costs(instance)
