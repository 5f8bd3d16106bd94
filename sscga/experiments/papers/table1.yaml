title: Table 1 of the carbon-cap paper, its GA against the optimum
source: >-
  Santibanez-Gonzalez, Luna and Mateus, "A genetic algorithm for solving a public sector
  sustainable supply chain design problem".
model: carbon-cap

# The instances are one network under each published row's fixed cost and cap: see table1.py.
experiment:
  seeds: 5
  solvers:
    - {solver: mip, seeds: 1}
    - ga
    - hybrid

quick:
  seeds: 2

published:
  alpha: 1
  beta: 2
  # The tightest cap of the table, at which the paper's optimum opens every site.
  least_cap: 3.2e6
  rows:
    - {fixed_cost: 25000, cap: 10.0e6, optimum: 1746347, ga: 1775425}
    - {fixed_cost: 17500, cap: 10.0e6, optimum: 1727848, ga: 1731842}
    - {fixed_cost: 12500, cap: 10.0e6, optimum: 1700236, ga: 1700841}
    - {fixed_cost: 25000, cap: 5.0e6, optimum: 1746348, ga: 1775425}
    - {fixed_cost: 25000, cap: 3.2e6, optimum: 1953224, ga: 1953224}
    - {fixed_cost: 17500, cap: 3.2e6, optimum: 1840724, ga: 1840724}
    - {fixed_cost: 12500, cap: 3.2e6, optimum: 1765724, ga: 1765724}
    - {fixed_cost: 7500, cap: 3.2e6, optimum: 1690724, ga: 1690724}
    - {fixed_cost: 7500, cap: 3.3e6, optimum: 1663018, ga: 1684578}
    - {fixed_cost: 12500, cap: 3.3e6, optimum: 1700236, ga: 1765723}
    - {fixed_cost: 17500, cap: 3.3e6, optimum: 1730236, ga: 1773011}
