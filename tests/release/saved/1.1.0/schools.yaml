# An invented programme for a district's schools, used in docs/guide.md. Money is in thousands.
name: Schools
activities: works.csv
periods:
  - {id: 2027, budget: 450}
  - {id: 2028, budget: 450}
  - {id: 2029, budget: 450}
discount_rate: 8%
