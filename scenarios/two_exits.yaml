# Everybody heads for the door they came in by, while a second one stands idle.
# net/python/examples/exits.py is a planner that spreads them over both; see docs/python.md.
throng: 1
title: A hall with two exits
duration: 600
area: >-
  POLYGON ((0 0, 16 0, 16 5.5, 18 5.5, 18 6.5, 16 6.5, 16 12, 0 12,
            0 6.5, -2 6.5, -2 5.5, 0 5.5, 0 0))
goals:
  west: {area: "POLYGON ((-2 5.5, -1 5.5, -1 6.5, -2 6.5, -2 5.5))"}
  east: {area: "POLYGON ((17 5.5, 18 5.5, 18 6.5, 17 6.5, 17 5.5))"}
crowds:
  - {area: "POLYGON ((1 1, 11 1, 11 11, 1 11, 1 1))", count: 120, route: [west]}
