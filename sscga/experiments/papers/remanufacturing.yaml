title: Figure 4 of the remanufacturing paper, its GA against an exact solver
source: Rodrigues and Mateus, "A genetic algorithm for the sustainable supply chain problem".
model: remanufacturing

# The paper's text gives no sizes. Ours are sources x sites x outlets, with quantities in tens;
# those marked odd have quantities in ones, which are much harder to balance.
experiment:
  seeds: 10
  instances:
    - label: 4x2x4
      generate: {model: remanufacturing, sources: 4, sites: 2, outlets: 4, seed: 1}
    - label: 5x3x5
      generate: {model: remanufacturing, sources: 5, sites: 3, outlets: 5, seed: 2}
    - label: 6x3x6
      generate: {model: remanufacturing, sources: 6, sites: 3, outlets: 6, seed: 3}
    - label: 7x4x7
      generate: {model: remanufacturing, sources: 7, sites: 4, outlets: 7, seed: 4}
    - label: 8x4x8
      generate: {model: remanufacturing, sources: 8, sites: 4, outlets: 8, seed: 5}
    - label: 10x4x10
      generate: {model: remanufacturing, sources: 10, sites: 4, outlets: 10, seed: 6}
    - label: 10x5x10
      generate: {model: remanufacturing, sources: 10, sites: 5, outlets: 10, seed: 7}
    - label: 12x6x12
      generate: {model: remanufacturing, sources: 12, sites: 6, outlets: 12, seed: 8}
    - label: 15x6x15
      generate: {model: remanufacturing, sources: 15, sites: 6, outlets: 15, seed: 9}
    - label: 15x8x15
      generate: {model: remanufacturing, sources: 15, sites: 8, outlets: 15, seed: 10}
    - label: 20x8x20
      generate: {model: remanufacturing, sources: 20, sites: 8, outlets: 20, seed: 11}
    - label: 20x10x20
      generate: {model: remanufacturing, sources: 20, sites: 10, outlets: 20, seed: 12}
    - label: 25x10x25
      generate: {model: remanufacturing, sources: 25, sites: 10, outlets: 25, seed: 13}
    - label: 30x12x30
      generate: {model: remanufacturing, sources: 30, sites: 12, outlets: 30, seed: 14}
    - label: 40x15x40
      generate: {model: remanufacturing, sources: 40, sites: 15, outlets: 40, seed: 15}
    - label: 50x20x50
      generate: {model: remanufacturing, sources: 50, sites: 20, outlets: 50, seed: 16}
    - label: 20x10x20 odd
      generate: {model: remanufacturing, sources: 20, sites: 10, outlets: 20, lot: 1, seed: 17}
    - label: 50x20x50 odd
      generate: {model: remanufacturing, sources: 50, sites: 20, outlets: 50, lot: 1, seed: 18}
  solvers:
    - {solver: mip, seeds: 1, time_limit: 20}
    - ga
    - hybrid

quick:
  seeds: 2
  instances:
    - label: 4x2x4
      generate: {model: remanufacturing, sources: 4, sites: 2, outlets: 4, seed: 1}
    - label: 6x3x6
      generate: {model: remanufacturing, sources: 6, sites: 3, outlets: 6, seed: 3}
    - label: 10x5x10
      generate: {model: remanufacturing, sources: 10, sites: 5, outlets: 10, seed: 7}

published:
  optimum_share: 0.88
  worst_gap: 0.0642
  # Its instance 14, the one example of times that the text gives.
  ga_seconds: 6.61
  mip_seconds: 1514.05
