# A steady stream meets two equal passages, either of which alone is too narrow for it.
duration: 300
area: {box: [0, 0, 60, 16]}
obstacles: [{box: [20, 1.2, 40, 14.8]}]
goals: {out: {area: {box: [59, 7, 60, 9]}}}
crowds: [{area: {box: [0, 7, 2, 11]}, rate: 3.6, count: 600, route: [out]}]
measure:
  south: {line: "LINESTRING (39 0, 39 1.2)"}
  north: {line: "LINESTRING (39 14.8, 39 16)"}
