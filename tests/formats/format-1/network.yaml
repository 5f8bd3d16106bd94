format: 1
model: carbon-cap
names:
  site: ["Zürich", "007"]
  customer: ["NA", "1.10"]
fixed_cost: [7500,12500.5]
demand: [1460,87.25]
unit_cost:
  - [1.5,2.25]
  - [4,null]
site_emission: [1,2]
ghg_cap: 2500
sourcing: "split"
capacity: [5000,null]
