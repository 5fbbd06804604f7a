# An invented town's five-year capital plan. Each effect is the activity's lifetime benefit, in money.
# The budgets cover about two thirds of what is asked for. Try: schedcli solve samples/capital-plan.yaml
name: Five-year capital plan
discount_rate: 5%
periods:
  - {id: 2027, budget: 8_200_000}
  - {id: 2028, budget: 7_500_000}
  - {id: 2029, budget: 7_500_000}
  - {id: 2030, budget: 6_800_000}
  - {id: 2031, budget: 7_000_000}
activities:
  # Roads and bridges
  - {id: mill-bridge, name: Replace the Mill Street bridge deck, effect: 6_900_000, cost: 2_850_000}
  - {id: rail-overpass, name: Repair the railway overpass, effect: 3_550_000, cost: 1_420_000}
  - {id: high-street, name: Rebuild High Street, effect: 3_330_000, cost: 1_960_000}
  - {id: ring-road, name: Resurface the ring road, effect: 2_730_000, cost: 1_240_000}
  - {id: quarry-junction, name: Roundabout at Quarry Road, effect: 2_290_000, cost: 880_000}
  - {id: signals, name: Retime and link the traffic signals, effect: 990_000, cost: 215_000}
  - {id: school-crossings, name: Safe crossings at six schools, effect: 690_000, cost: 164_000}
  - {id: river-cycleway, name: Riverside cycleway, effect: 1_320_000, cost: 735_000}
  - {id: footpaths, name: Mend footpaths in the old town, effect: 660_000, cost: 390_000}
  - {id: led-lights, name: LED street lighting, effect: 2_110_000, cost: 640_000}
  - {id: bus-shelters, name: Twenty new bus shelters, effect: 240_000, cost: 186_000}
  - {id: station-parking, name: Station car park deck, effect: 2_050_000, cost: 2_300_000}
  # Water and drainage
  - {id: north-main, name: Replace the north water main, effect: 4_370_000, cost: 1_680_000}
  - {id: filter-beds, name: Renew the waterworks filter beds, effect: 4_920_000, cost: 2_140_000}
  - {id: hill-reservoir, name: Reline the hilltop reservoir, effect: 1_480_000, cost: 590_000}
  - {id: leak-sensors, name: Leak sensors on the trunk mains, effect: 610_000, cost: 128_000}
  - {id: smart-meters, name: Smart water meters, effect: 1_840_000, cost: 1_150_000}
  - {id: sewer-lining, name: Line the east side sewers, effect: 2_230_000, cost: 970_000}
  - {id: pump-station, name: Rebuild the Ferry Lane pump station, effect: 3_010_000, cost: 1_310_000}
  - {id: aeration, name: Efficient aeration at the sewage works, effect: 1_410_000, cost: 455_000}
  - {id: flood-wall, name: Raise the flood wall, effect: 7_340_000, cost: 2_620_000}
  - {id: storm-basin, name: Storm basin at Long Meadow, effect: 1_700_000, cost: 810_000}
  - {id: culverts, name: Enlarge three culverts, effect: 890_000, cost: 342_000}
  - {id: rain-gardens, name: Rain gardens on Market Square, effect: 190_000, cost: 145_000}
  # Schools and libraries
  - {id: primary-wing, name: New wing at Oakfield Primary, effect: 4_710_000, cost: 2_480_000}
  - {id: school-roof, name: Reroof the secondary school, effect: 1_820_000, cost: 760_000}
  - {id: science-labs, name: Refit the school science labs, effect: 950_000, cost: 525_000}
  - {id: school-boilers, name: Heat pumps for four schools, effect: 1_510_000, cost: 890_000}
  - {id: nursery, name: Westgate nursery, effect: 2_600_000, cost: 1_370_000}
  - {id: library-refit, name: Refit the central library, effect: 1_420_000, cost: 1_090_000}
  - {id: mobile-library, name: Mobile library van, effect: 260_000, cost: 172_000}
  - {id: school-kitchens, name: Modernise the school kitchens, effect: 480_000, cost: 298_000}
  # Safety and health
  - {id: fire-station, name: South fire station, effect: 5_360_000, cost: 3_150_000}
  - {id: fire-engine, name: Replace the oldest fire engine, effect: 1_430_000, cost: 620_000}
  - {id: radios, name: Digital radios for emergency crews, effect: 780_000, cost: 236_000}
  - {id: sirens, name: Flood warning sirens, effect: 400_000, cost: 84_000}
  - {id: clinic, name: Extend the health centre, effect: 3_230_000, cost: 1_540_000}
  - {id: care-home-lifts, name: New lifts at the care home, effect: 620_000, cost: 268_000}
  - {id: shelter, name: Winter night shelter, effect: 860_000, cost: 410_000}
  # Parks, sport and culture
  - {id: pool, name: Renovate the swimming pool, effect: 2_430_000, cost: 1_870_000}
  - {id: playgrounds, name: Renew eight playgrounds, effect: 720_000, cost: 312_000}
  - {id: sports-pitch, name: All-weather sports pitch, effect: 880_000, cost: 680_000}
  - {id: skate-park, name: Skate park, effect: 270_000, cost: 225_000}
  - {id: street-trees, name: "Plant 1,500 street trees", effect: 570_000, cost: 195_000}
  - {id: lake, name: Dredge the boating lake, effect: 290_000, cost: 360_000}
  - {id: theatre, name: Restore the town theatre, effect: 1_850_000, cost: 2_060_000}
  - {id: museum-store, name: Climate-controlled museum store, effect: 390_000, cost: 430_000}
  - {id: market-hall, name: Repair the market hall, effect: 1_500_000, cost: 940_000}
  - {id: cemetery, name: Extend the cemetery, effect: 440_000, cost: 275_000}
  # Waste, energy and the council's own estate
  - {id: recycling, name: New recycling centre, effect: 2_390_000, cost: 1_260_000}
  - {id: landfill-cap, name: Cap the closed landfill, effect: 1_730_000, cost: 1_020_000}
  - {id: compost, name: Composting plant, effect: 1_030_000, cost: 570_000}
  - {id: refuse-trucks, name: Four electric refuse trucks, effect: 1_920_000, cost: 1_480_000}
  - {id: solar-roofs, name: Solar panels on public roofs, effect: 1_260_000, cost: 505_000}
  - {id: chargers, name: Public charging points, effect: 420_000, cost: 248_000}
  - {id: insulation, name: Insulate 200 council homes, effect: 4_030_000, cost: 1_750_000}
  - {id: town-hall-access, name: Step-free access to the town hall, effect: 360_000, cost: 156_000}
  - {id: depot, name: Rebuild the works depot, effect: 1_460_000, cost: 1_620_000}
  - {id: online-permits, name: Online permits and payments, effect: 730_000, cost: 204_000}
  - {id: backup-servers, name: Backup data centre, effect: 760_000, cost: 330_000}
