"""The fields of an inbound-outbound instance."""

import math

from sscga.core.fields import Field, Lane

PLANT_DC = Lane("plant_dc", "plant", "dc", "inbound")
DC_WAREHOUSE = Lane("dc_warehouse", "dc", "warehouse", "inbound")
WAREHOUSE_REGION = Lane("warehouse_region", "warehouse", "region", "inbound")
REGION_WAREHOUSE = Lane("region_warehouse", "region", "warehouse", "outbound")
WAREHOUSE_MARKET = Lane("warehouse_market", "warehouse", "market", "outbound")
LANES = (PLANT_DC, DC_WAREHOUSE, WAREHOUSE_REGION, REGION_WAREHOUSE, WAREHOUSE_MARKET)


def _amount(name: str, dims: tuple[str, str], doc: str) -> Field:
    return Field(name, dims, doc, required=True)


def _capacity(name: str, dim: str, doc: str) -> Field:
    return Field(name, (dim,), doc, required=True, blank=math.inf)


def _unit_cost(lane: Lane, symbol: str) -> Field:
    doc = f"cost per unit from {lane.source} to {lane.target} ({symbol})"
    return Field(f"{lane.name}_cost", lane.dims, doc, required=True, lane=lane.name)


FIELDS = (
    _amount("region_demand", ("region", "inbound"), "units that the region needs (DI)"),
    _amount("region_supply", ("region", "outbound"), "units that the region sends out (SO)"),
    Field("warehouse_fixed_cost", ("warehouse",), "cost of opening the warehouse", default=0.0),
    _capacity("warehouse_in_capacity", "warehouse", "most inbound units, in all (CAPIY)"),
    _capacity("warehouse_out_capacity", "warehouse", "most outbound units, in all (CAPOY)"),
    Field("dc_fixed_cost", ("dc",), "cost of opening the distribution centre (FCX)", default=0.0),
    _capacity("dc_capacity", "dc", "most inbound units, in all (CAPIX)"),
    _amount("plant_capacity", ("plant", "inbound"), "most units that the plant makes (CAPIS)"),
    _amount("market_capacity", ("market", "outbound"), "most units that the market takes (CAPOM)"),
    *map(_unit_cost, LANES, ("TSK", "TKJ", "TJI", "TIJ", "TJM")),
)
