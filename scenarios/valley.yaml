# A valley with a hotel, a peak, four ways up and a lift.
#
#   throng run scenarios/valley.yaml --view                 everybody takes the quickest way
#   throng learn scenarios/valley.yaml --iterations 50      they learn to avoid each other
#
# What if:  --set lifts.chair.closed=true
#           --set 'land_cover.plantation={kind: forest, area: {box: [130, 250, 620, 1120]}}'
throng: 1
title: The valley
duration: 10800
model: social_force
dt: 0.2
fps: 0.2
planner: trail

terrain:
  base: 1200
  hills:
    - {at: [800, 1100], height: 170, radius: 480}
    - {at: [350, 800], height: 55, radius: 260}
    - {at: [1480, 620], height: -25, radius: 200}
    # The mountains on either side.
    - {at: [-750, -250], height: 340, radius: 480}
    - {at: [-800, 550], height: 400, radius: 480}
    - {at: [-650, 1350], height: 430, radius: 480}
    - {at: [2450, -150], height: 300, radius: 480}
    - {at: [2550, 650], height: 330, radius: 480}
    - {at: [2300, 1450], height: 400, radius: 480}

land_cover:
  wood: {kind: forest, area: "POLYGON ((600 230, 980 230, 1020 520, 960 720, 660 740, 590 500, 600 230))"}
  lake: {kind: water, area: {circle: [1500, 610], radius: 110}}
  crags: {kind: rock, area: "POLYGON ((640 1130, 800 1150, 960 1130, 900 1320, 700 1320, 640 1130))"}
  hotel: {kind: building, area: {box: [775, 60, 825, 85]}, height: 12}

trails:
  zigzag:
    line: LINESTRING (800 100, 790 300, 820 480, 770 620, 840 680, 770 740, 820 800, 790 870, 830 980, 800 1100)
  west_ridge:
    line: LINESTRING (800 100, 560 230, 400 450, 350 700, 390 860, 560 1020, 800 1100)
  wood_path:
    line: LINESTRING (800 100, 650 300, 630 520, 680 600, 590 690, 660 780, 600 880, 690 1010, 800 1100)
    difficulty: 2
  lake_road:
    line: LINESTRING (800 100, 1080 140, 1270 330, 1350 600, 1260 830, 1050 1050, 800 1100)
    width: 3
  high_traverse:
    line: LINESTRING (390 860, 600 880, 790 870, 1010 880, 1260 830)
  station_path:
    line: LINESTRING (1010 880, 930 1010, 800 1100)

lifts:
  chair: {line: "LINESTRING (1160 220, 1010 880)", capacity: 400, speed: 1.5}

goals:
  hotel: {at: [800, 100], within: 4, kind: hotel}
  peak: {at: [800, 1100], within: 4, kind: peak, wait: 300}

crowds:
  - area: {circle: [800, 104], radius: 8}
    count: 500
    rate: 0.2
    fitness: {normal: [1, 0.2], min: 0.5, max: 1.6}
    takes_lifts: 0.3
    route: [peak, hotel]

minds:
  people: 500
  day: [peak]
  depart: {uniform: [0, 2400]}
  flex: 0                            # they keep their times, so only the routes can change
  solitude: {uniform: [1, 3]}
