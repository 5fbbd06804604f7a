# The same programme a year later: 2027 as it happened, new estimates, and one more year.
name: Schools, replanned
activities: works-2028.csv
periods:
  - {id: 2027, budget: 480}
  - {id: 2028, budget: 450}
  - {id: 2029, budget: 450}
  - {id: 2030, budget: 400}
discount_rate: 8%
