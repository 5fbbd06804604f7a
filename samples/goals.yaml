# A town's climate programme, with invented figures. Costs are in millions, and carbon is the tonnes saved a year.
# It has more than one goal: try `solve --most carbon`, `solve --least cost`, `tradeoff` and `rank`.
name: Climate programme
activities:
  - {id: heat-pumps, effect: 18, cost: 13, measures: {carbon: 240, jobs: 12}}
  - {id: insulation, effect: 26, cost: [9, 9], measures: {carbon: 210, jobs: 45}}
  - {id: solar-roofs, effect: 12, cost: 8, measures: {carbon: 150, jobs: 8}}
  - {id: street-lights, effect: 9, cost: 4, measures: {carbon: 60, jobs: 2}}
  - {id: bus-depot, effect: 8, cost: 7, measures: {jobs: 14}}
  - {id: electric-buses, effect: 30, cost: 15, measures: {carbon: 280, jobs: 5}, after: [bus-depot]}
  - {id: cycle-lanes, effect: 24, cost: 9, measures: {carbon: 50, jobs: 18}}
  - {id: flood-wall, effect: 48, cost: [10, 12], measures: {carbon: -40, jobs: 38}}
  - {id: library, effect: 32, cost: 14, measures: {carbon: -10, jobs: 26}}
  - {id: park, effect: 20, cost: 6, measures: {carbon: 15, jobs: 9}}
  - {id: landfill-gas, effect: 5, cost: 11, measures: {carbon: 320, jobs: 4}}
  - {id: training, effect: 11, cost: 5, measures: {jobs: 30}}
periods:
  - {id: 2027, budget: 28, q: 1}
  - {id: 2028, budget: 28, q: 0.95}
  - {id: 2029, budget: 26, q: 0.9}
limits:
  - {name: carbon pledge, measure: carbon, min_total: 450}
scenarios:
  - {id: cut, probability: 25%, scale: 60%}
  - {id: planned, probability: 50%}
  - {id: hoped, probability: 25%, budgets: [32, 36, 36]}
