# An invented city's five-year capital programme. Money is in thousands, and each effect is a lifetime benefit.
# A list of costs is work that takes several years. Try: schedcli solve samples/city-programme.yaml
name: City capital programme (money in thousands)
discount_rate: 6%
cost_range: [95%, 120%]     # for `schedcli risk`: what a cost may come to, unless its activity says otherwise
correlation: 0.3
periods: [{id: 2027}, {id: 2028}, {id: 2029}, {id: 2030}, {id: 2031}]
funds:                      # the grant pays up to half of any water works, and the city must match it
  - {id: water-grant, budget: [1_500, 1_500, 1_500, 1_500, 0], where: {kind: water}, max_share: 50%}
  - {id: city, budget: [6_000, 7_500, 7_500, 6_500, 5_000]}
limits:
  - {name: Every ward gets its part, each: ward, min_spend: 25%}
  - {name: Roads take at most 30%, where: {kind: roads}, max_spend: 30%}
exclusive:
  - [pool, refit]           # build a new pool or refit the old one, not both
activities:
  # North ward
  - {id: bridge, name: Mill Street bridge, effect: 17_500, cost: [900, 3_800, 2_400], cost_range: [90%, 150%],
     required: true, latest: 2029, labels: {ward: north, kind: roads}}
  - {id: buslane, name: Bridge bus lane, effect: 2_900, cost: 850, after: [bridge],
     labels: {ward: north, kind: roads}}
  - {id: mains, name: North water main, effect: 6_400, cost: [1_500, 1_300], latest: 2029,
     labels: {ward: north, kind: water}}
  - {id: school, name: Oakfield school wing, effect: 9_800, cost: [600, 2_700, 1_400], earliest: 2028,
     labels: {ward: north, kind: schools}}
  - {id: library, name: Central library refit, effect: 2_300, cost: [700, 900], earliest: 2029,
     labels: {ward: north, kind: leisure}}
  - {id: lights, name: LED street lights, effect: 2_600, cost: 780, latest: 2028,
     labels: {ward: north, kind: roads}}
  - {id: theatre, name: Theatre restoration, effect: 3_700, cost: [400, 1_900, 1_100], earliest: 2029,
     labels: {ward: north, kind: leisure}}
  - {id: clinic, name: Health centre annexe, effect: 5_200, cost: [800, 1_600], earliest: 2029,
     labels: {ward: north, kind: safety}}
  - {id: parking, name: Station car park, effect: 2_500, cost: [1_200, 1_400], earliest: 2029,
     labels: {ward: north, kind: roads}}
  # East ward
  - {id: wall, name: River flood wall, effect: 19_000, cost: [1_200, 2_600, 2_600, 900], cost_range: [90%, 160%],
     labels: {ward: east, kind: water}}
  - {id: park, name: Riverside park, effect: 3_400, cost: 1_250, after: [wall],
     labels: {ward: east, kind: leisure}}
  - {id: sewers, name: High Street sewers, effect: 3_300, cost: 1_650,
     labels: {ward: east, kind: water}}
  - {id: street, name: High Street rebuild, effect: 7_600, cost: [1_700, 1_500], after: [sewers],
     labels: {ward: east, kind: roads}}
  - {id: pumps, name: Ferry Lane pumps, effect: 3_900, cost: 1_400, required: true, latest: 2028,
     labels: {ward: east, kind: water}}
  - {id: roof, name: Academy roof, effect: 2_100, cost: 920, latest: 2028,
     labels: {ward: east, kind: schools}}
  - {id: cycle, name: Canal cycleway, effect: 2_400, cost: [500, 800], earliest: 2029,
     labels: {ward: east, kind: roads}}
  - {id: market, name: Market hall repairs, effect: 1_900, cost: 1_350, earliest: 2030,
     labels: {ward: east, kind: leisure}}
  - {id: bypass, name: Eastern bypass, effect: 12_500, cost: [1_000, 3_900, 3_600], cost_range: [90%, 170%],
     labels: {ward: east, kind: roads}}
  # South ward
  - {id: land, name: Land for fire station, effect: 0, cost: 700, latest: 2028,
     labels: {ward: south, kind: safety}}
  - {id: fire, name: South fire station, effect: 8_200, cost: [1_900, 2_100], after: [land],
     labels: {ward: south, kind: safety}}
  - {id: pool, name: New swimming pool, effect: 7_300, cost: [500, 2_800, 2_200], earliest: 2028,
     labels: {ward: south, kind: leisure}}
  - {id: refit, name: Refit of the old pool, effect: 2_700, cost: 1_800, earliest: 2029,
     labels: {ward: south, kind: leisure}}
  - {id: nursery, name: Southgate nursery, effect: 2_800, cost: [600, 1_100], earliest: 2029,
     labels: {ward: south, kind: schools}}
  - {id: basin, name: Meadow storm basin, effect: 1_700, cost: 1_150, earliest: 2029,
     labels: {ward: south, kind: water}}
  - {id: crossing, name: School crossings, effect: 1_100, cost: 320, latest: 2028,
     labels: {ward: south, kind: roads}}
  - {id: pitch, name: All-weather pitch, effect: 950, cost: 840, earliest: 2030,
     labels: {ward: south, kind: leisure}}
  - {id: heating, name: School heat pumps, effect: 1_800, cost: [650, 650], earliest: 2029,
     labels: {ward: south, kind: schools}}
