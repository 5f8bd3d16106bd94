title: Tables 2 and 3 of the triple-bottom-line paper, three GAs against the true front
source: >-
  Yun, "Reinforcing sustainability in supply chain model", 2019.
model: triple-bottom-line

# The tables use the first network of each scale. Runs on one network are not independent
# evidence about the next, so each claim takes each of the twelve as one sample.
experiment:
  seeds: 10
  instances:
    - {label: scale 1 network 1, generate: {model: triple-bottom-line, scale: 1, seed: 1}}
    - {label: scale 1 network 2, generate: {model: triple-bottom-line, scale: 1, seed: 2}}
    - {label: scale 1 network 3, generate: {model: triple-bottom-line, scale: 1, seed: 3}}
    - {label: scale 1 network 4, generate: {model: triple-bottom-line, scale: 1, seed: 4}}
    - {label: scale 1 network 5, generate: {model: triple-bottom-line, scale: 1, seed: 5}}
    - {label: scale 1 network 6, generate: {model: triple-bottom-line, scale: 1, seed: 6}}
    - {label: scale 2 network 1, generate: {model: triple-bottom-line, scale: 2, seed: 7}}
    - {label: scale 2 network 2, generate: {model: triple-bottom-line, scale: 2, seed: 8}}
    - {label: scale 2 network 3, generate: {model: triple-bottom-line, scale: 2, seed: 9}}
    - {label: scale 2 network 4, generate: {model: triple-bottom-line, scale: 2, seed: 10}}
    - {label: scale 2 network 5, generate: {model: triple-bottom-line, scale: 2, seed: 11}}
    - {label: scale 2 network 6, generate: {model: triple-bottom-line, scale: 2, seed: 12}}
  sweep:
    objectives: ["cost,emissions", "cost,social", "emissions,social"]
  solvers:
    - {solver: exact, seeds: 1}
    - ga
    - hga
    - pro-hga
    # What the plain GA spends at the paper's settings: 1,000 generations of 14 offspring.
    - {solver: ga, label: ga equal, parameters: &equal {evaluations: 14000, generations: 1000000}}
    - {solver: hga, label: hga equal, parameters: *equal}
    - {solver: pro-hga, label: pro-hga equal, parameters: *equal}

quick:
  seeds: 2
  instances:
    - {label: scale 1 network 1, generate: {model: triple-bottom-line, scale: 1, seed: 1}}
    - {label: scale 2 network 1, generate: {model: triple-bottom-line, scale: 2, seed: 7}}

# For each scale and problem, the figures of GA, HGA and pro-HGA.
published:
  scales:
    - seconds: [5.1, 5.2, 6.3]
      problems:
        - {points: [1, 2, 2], share: [0.20, 0.40, 0.40], distance: [620, 277, 589]}
        - {points: [3, 1, 2], share: [0.50, 0.17, 0.33], distance: [1367, 649, 0]}
        - {points: [3, 1, 2], share: [0.50, 0.17, 0.33], distance: [439, 694, 534]}
    - seconds: [5.3, 5.4, 6.8]
      problems:
        - {points: [4, 0, 4], share: [0.50, 0.00, 0.50], distance: [584, 468, 0]}
        - {points: [3, 0, 3], share: [0.50, 0.00, 0.50], distance: [402, 2397, 338]}
        - {points: [1, 1, 1], share: [0.33, 0.33, 0.33], distance: [7, 123, 499]}
