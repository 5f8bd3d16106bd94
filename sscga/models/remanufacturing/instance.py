"""The fields of a remanufacturing instance."""

from sscga.core.fields import Field, Lane

COLLECT = Lane("source_site", "source", "site")
DELIVER = Lane("site_outlet", "site", "outlet")

FIELDS = (
    Field("supply", ("source",), "used units that the source hands in (h)", required=True),
    Field("demand", ("outlet",), "remanufactured units that the outlet sells (l)", required=True),
    Field("fixed_cost", ("site",), "cost of opening the site (f)", default=0.0),
    Field("management_cost", ("site",), "cost for each source that the site has (g)", default=0.0),
    Field(
        "collect_cost",
        COLLECT.dims,
        "cost per unit from source to site (c)",
        required=True,
        lane=COLLECT.name,
    ),
    Field(
        "deliver_cost",
        DELIVER.dims,
        "cost per unit from site to outlet (d)",
        required=True,
        lane=DELIVER.name,
    ),
)
