title: Table 3 of the green-chain paper, with and without direct lanes
source: >-
  Yun and Chuluunsukh, "Green supply chain network model: genetic algorithm approach", 2019.
model: green-chain

# Each scale is one network, first with normal delivery alone and then with both direct lanes.
experiment:
  seeds: 30
  instances:
    - label: scale 1 gSC_1
      generate: &scale1 {model: green-chain, scale: 1}
      options: &normal {direct_shipment: 0, direct_delivery: 0}
    - {label: scale 1 gSC_2, generate: *scale1}
    - {label: scale 2 gSC_1, generate: &scale2 {model: green-chain, scale: 2}, options: *normal}
    - {label: scale 2 gSC_2, generate: *scale2}
    - {label: scale 3 gSC_1, generate: &scale3 {model: green-chain, scale: 3}, options: *normal}
    - {label: scale 3 gSC_2, generate: *scale3}
    - {label: scale 4 gSC_1, generate: &scale4 {model: green-chain, scale: 4}, options: *normal}
    - {label: scale 4 gSC_2, generate: *scale4}
  solvers:
    - {solver: exact, seeds: 1}
    - ga

quick:
  seeds: 3

# For each scale, gSC_1 and then gSC_2.
published:
  scales:
    - {best: [406388, 404737], mean: [406877, 405051], seconds: [2.25, 2.19]}
    - {best: [414065, 411481], mean: [414788, 412169], seconds: [2.37, 2.24]}
    - {best: [519684, 509248], mean: [522018, 511006], seconds: [2.57, 2.30]}
    - {best: [530172, 526637], mean: [530685, 527256], seconds: [2.64, 2.51]}
