title: Tables 3 and 4 of the inbound-outbound paper, its GA against the MIP
source: >-
  Suprayogi, Bahagia and Thaddeus, "Genetic algorithm for solving location problem in a supply
  chain network with inbound and outbound product flows".
model: inbound-outbound

# The sizes of Table 2. All have three inbound products, the first with one plant, and one outbound.
experiment:
  seeds: 10
  instances:
    - &first
      label: 3 regions
      generate: {model: inbound-outbound, regions: 3, warehouses: 3, dcs: 3, plants: 2, markets: 2}
    - &second
      label: 5 regions
      generate: {model: inbound-outbound, regions: 5, warehouses: 5, dcs: 5, plants: 5, markets: 5}
    - label: 10 regions
      generate: {model: inbound-outbound, regions: 10, warehouses: 10, dcs: 10}
    - label: 30 regions
      generate: {model: inbound-outbound, regions: 30, warehouses: 30, dcs: 30}
  solvers:
    - {solver: mip, seeds: 1, time_limit: 20}
    - ga
    - hybrid

quick:
  seeds: 2
  instances: [*first, *second]

# For each instance, Table 3's optimum and seconds, and Table 4's ten replications.
published:
  - optimum: 6454
    mip_seconds: "< 1"
    ga_seconds: "< 1"
    runs: [6472, 6472, 6472, 6472, 6472, 6472, 6472, 6472, 6472, 6472]
  - optimum: 2790115
    mip_seconds: "22"
    ga_seconds: "2"
    runs: [2790115, 2790115, 2790115, 2790115, 2790115, 2790115, 2790115, 2799121, 2790115, 2790115]
  - optimum: 26050
    mip_seconds: "12,600"
    ga_seconds: "4"
    runs: [26179, 26155, 26179, 26173, 26155, 26155, 28185, 26155, 26155, 26179]
  - optimum: null
    mip_seconds: "86,400"
    ga_seconds: "25"
    runs: [88847, 97038, 93619, 91611, 88697, 92554, 94674, 94092, 97708, 94744]
