# The paper's first example (DOI 10.26102/2310-6018/2024.44.1.014).
# `greedy` earns 58, `greedy --split` 44, and `solve --split` 54.
name: Three activities
activities:
  - {id: 1, effect: 10, cost: 4}
  - {id: 2, effect: 9, cost: 9}
  - {id: 3, effect: 5, cost: 7}
periods:
  - {id: 1, budget: 11, q: 3}
  - {id: 2, budget: 9, q: 1}
