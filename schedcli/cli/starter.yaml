# A schedcli project. Edit it, then run: schedcli solve THIS-FILE
name: Road renewal

# Each period has a budget. q is the weight of an effect earned in it, and never rises.
# In place of the q values you can give one rate at the top level: discount_rate: 8%
periods:
  - {id: 2027, budget: 17, q: 1}
  - {id: 2028, budget: 14, q: 0.9}

# effect is what the finished activity is worth, and cost is what it takes from a budget.
# To keep them in a spreadsheet, replace the list by its path: activities: works.xlsx
# For a spreadsheet that you already have, `schedcli init --from works.xlsx` writes the project.
activities:
  - {id: bridge, name: Repair the bridge, effect: 40, cost: 8.5}
  - {id: junction, name: Rebuild the junction, effect: 26, cost: 7}
  - {id: lights, name: Replace the street lights, effect: 15, cost: 5}
  - {id: drains, name: Renew the drains, effect: 18, cost: 6.5}
  - {id: cycleway, name: Extend the cycleway, effect: 12, cost: 9}
  # Any share of a divisible activity can be done, and earns that share of its effect.
  - {id: paving, name: Pave the side streets, effect: 9, cost: 4, divisible: true}

require_all: false   # true: every activity must be finished
carry_over: false    # true: unspent budget passes to later periods
split: false         # true: an activity may be paid over several periods, and counts when it is finished

# Rules that `solve` honours. On an activity:
#   required: true        it must be finished
#   earliest: 2028        no work on it before this period; latest is the other end
#   requires: [drains]    no work on it in a period unless these are finished by the end of it
#   after: [bridge]       the same, but finished in an earlier period
#   cost: [5, 20, 10]     work that takes three periods, with its cost in each; solve chooses when it starts
#   labels: {ward: east}  for the report, and for limits
# At the top level, limits on what some activities spend, or on how many of them have work:
#   limits: [{each: ward, min_spend: 15%}, {per: period, max_count: 3}]
# Also at the top level, groups of which at most one gets any work:
#   exclusive: [[junction, cycleway]]
# Several resources: cost: {money: 5, crew: 2} on activities, with budget: {money: 17, crew: 6} on periods.

# More than one goal. An activity may bring other figures, called measures: measures: {carbon: 40, jobs: 3}
#   most: carbon          at the top level, seek the most of a measure in place of the effect
#   least: cost           or the least of one, or of the cost
#   limits: [{measure: carbon, min_total: 50}]

# For `schedcli rank`, the budgets that may come about:
#   scenarios: [{id: cut, probability: 25%, scale: 70%}, {id: hoped, probability: 75%}]

# For `schedcli risk`, say how uncertain the costs are, here or on an activity: cost_range: [90%, 150%]
