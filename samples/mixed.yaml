# The paper's Table 7 (DOI 10.26102/2310-6018/2024.44.1.014).
# `mixed` funds activities 1, 2, 4 and 5 and earns 40.
name: Whole and divisible activities
activities:
  - {id: 1, effect: 9, cost: 6}
  - {id: 2, effect: 8, cost: 4}
  - {id: 3, effect: 7, cost: 5}
  - {id: 4, effect: 9, cost: 3, divisible: true}
  - {id: 5, effect: 14, cost: 7, divisible: true}
  - {id: 6, effect: 8, cost: 8, divisible: true}
periods:
  - {id: 1, budget: 20, q: 1}
