area: {box: [0, 0, 10, 4]}
goals: {out: {area: {box: [9, 0, 10, 4]}}}
events: {alarm: {when: {time: 1}, do: {route: [out]}}}
crowds: [{at: [[1, 2]], route: [out]}]
