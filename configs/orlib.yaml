# Public files against published optima. SSCGA_DATA names a folder with OR-Library's files in
# orlib/, and a reference.csv with the columns file, options and objective.
name: orlib
instances:
  - $SSCGA_DATA/orlib/cap7[1-4].txt
  - $SSCGA_DATA/orlib/cap1[03][1-4].txt
  - $SSCGA_DATA/orlib/cap[abc].txt
references: $SSCGA_DATA/reference.csv
solvers:
  - ga
  - solver: hybrid
    require: {min_hit_rate: 1}
seeds: 10
time_limit: 5
stop_at_reference: true
