# The paper's Table 1 over three periods (DOI 10.26102/2310-6018/2024.44.1.014); the paper gives no q for them.
# `multiperiod` gets stuck in period 2, and `--repair transfer` frees it by moving 2 from period 3.
name: Three periods
activities:
  - {id: 1, effect: 4, cost: 8}
  - {id: 2, effect: 3, cost: 7}
  - {id: 3, effect: 2, cost: 5}
  - {id: 4, effect: 4, cost: 10}
  - {id: 5, effect: 3, cost: 6}
periods:
  - {id: 1, budget: 12, q: 3}
  - {id: 2, budget: 12, q: 2}
  - {id: 3, budget: 12, q: 1}
