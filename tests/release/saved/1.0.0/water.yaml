# An invented four-year programme for a town's water network, with every kind of rule.
# Money is in thousands, and crew in crew-months. An effect is a benefit score.
name: Water network
periods:
  - {id: 2027, budget: {money: 900, crew: 14}}
  - {id: 2028, budget: {money: 1000, crew: 14}}
  - {id: 2029, budget: {money: 1000, crew: 16}}
  - {id: 2030, budget: {money: 800, crew: 16}}
discount_rate: 6%

activities:
  # Ordered by the regulator. The first costs more than it brings.
  - {id: lagoon, name: Close the sludge lagoon, effect: -40, cost: {money: 260, crew: 3}, required: true, latest: 2028}
  - {id: lead, name: Replace lead pipes, effect: 310, cost: {money: 480, crew: 9}, required: true, divisible: true}

  # A new source: survey it, drill it in a later year, and connect it once it is drilled.
  - {id: survey, name: Survey the aquifer, effect: 10, cost: {money: 90, crew: 1}}
  - {id: wells, name: Drill two wells, effect: 420, cost: {money: 520, crew: 5}, after: [survey]}
  - {id: link, name: Link the east villages, effect: 380, cost: {money: 340, crew: 7}, requires: [wells]}

  # Two ways to treat the water; see `exclusive` below.
  - {id: refit, name: Refit the old works, effect: 360, cost: {money: 410, crew: 6}}
  - {id: rebuild, name: Build a new works, effect: 700, cost: {money: 880, crew: 8}, earliest: 2029}

  - {id: meters, name: Fit smart meters, effect: 240, cost: {money: 300, crew: 8}, divisible: true}
  - {id: control, name: Add pressure control, effect: 190, cost: {money: 150, crew: 2}, requires: [sensors]}
  - {id: sensors, name: Place leak sensors, effect: 70, cost: {money: 120, crew: 3}}
  - {id: main, name: Reline the High Street main, effect: 260, cost: {money: 330, crew: 6}, earliest: 2028, latest: 2029}
  - {id: tower, name: Repair the water tower, effect: 170, cost: {money: 280, crew: 4}}
  - {id: solar, name: Put solar on the pump house, effect: 90, cost: {money: 210}}
  - {id: depot, name: Rebuild the depot, effect: 110, cost: {money: 390, crew: 5}}

exclusive:
  - [refit, rebuild]
