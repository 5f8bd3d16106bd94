# Sweep an option of the instance and a parameter of the solver at once: 2 x 3 settings, 5 seeds.
name: sweep
instances:
  - label: towns
    generate: {model: carbon-cap, sites: 30, customers: 80, capped: false}
solvers:
  - ga
  # The MIP has no population, so it runs once an instance, and gives the gaps their optimum.
  - {solver: mip, seeds: 1}
seeds: 5
sweep:
  carbon_price: [0, 2.5]
  population: [20, 100, 500]
