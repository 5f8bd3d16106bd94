# The best four of 16 store sites for San Francisco's census tracts (test data of PySAL's spopt).
model: carbon-cap
max_open: 4
tables:
  sites: stores.csv
  customers:
    file: tracts.csv
    columns: {name: NAME, demand: POP2000}
  lanes:
    file: distances.csv
    columns: {site: name, customer: DestinationName, unit_cost: distance}
