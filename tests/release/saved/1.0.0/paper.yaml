# The paper's Table 1 (DOI 10.26102/2310-6018/2024.44.1.014).
# `twoperiod` puts activities 2 and 4 in the first period and earns 23.
name: Two periods
activities:
  - {id: 1, effect: 4, cost: 8}
  - {id: 2, effect: 3, cost: 7}
  - {id: 3, effect: 2, cost: 5}
  - {id: 4, effect: 4, cost: 10}
  - {id: 5, effect: 3, cost: 6}
periods:
  - {id: 1, budget: 17, q: 2}
  - {id: 2, budget: 19, q: 1}
