# A first experiment: the paper's GA and the hybrid against the MIP's optimum, on random instances.
name: first
instances:
  - {label: capped, generate: {model: carbon-cap, sites: 16, customers: 50}}
  - {label: uncapped, generate: {model: carbon-cap, sites: 25, customers: 60, capped: false}}
solvers:
  - ga
  - hybrid
  - {solver: mip, seeds: 1}
seeds: 5
