# The same programme a year later, with new estimates and one new work.
name: District capital programme
activities: works-2028.csv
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
