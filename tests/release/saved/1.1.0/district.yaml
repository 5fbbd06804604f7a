# A district's capital programme after a cut of 15%. docs/guide.md goes through it step by step.
name: District capital programme
activities: district-works.csv
skip_bad_rows: true   # one row is a refund, and not a piece of work
labels: [Ward]

periods:
  - {id: 2027, budget: 1965}
  - {id: 2028, budget: 2450}
  - {id: 2029, budget: 2220}
  - {id: 2030, budget: 1150}
  - {id: 2031, budget: 1150}

slip: 2
effect_at: start
discount_rate: 5%
