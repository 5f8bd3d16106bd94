name: stored
instances:
  - {path: ../../formats/format-1/network.json, label: network}
solvers: [hybrid, {solver: ga, label: small ga, parameters: {population: 20}}]
seeds: [1]
time_limit: 5
sweep: {carbon_price: [0, 1e-1]}
require: {max_gap: 0.5}
