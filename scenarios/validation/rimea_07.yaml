# RiMEA 7: fifty adults walk unhindered, each age in a lane of its own.
throng: 1
duration: 200
area: {box: [0, 0, 70, 20]}
goals:
  end: {area: {box: [69, 0, 70, 20]}}
crowds:
  - {at: [[1, 2.5]], age: 20, count: 10, rate: 0.25, route: [end]}
  - {at: [[1, 5.5]], age: 30, count: 10, rate: 0.25, route: [end]}
  - {at: [[1, 8.5]], age: 40, count: 10, rate: 0.25, route: [end]}
  - {at: [[1, 11.5]], age: 50, count: 10, rate: 0.25, route: [end]}
  - {at: [[1, 14.5]], age: 60, count: 5, rate: 0.25, route: [end]}
  - {at: [[1, 17.5]], age: 70, count: 5, rate: 0.25, route: [end]}
measure:
  age 20: {area: {box: [10, 1, 60, 4]}}
  age 30: {area: {box: [10, 4, 60, 7]}}
  age 40: {area: {box: [10, 7, 60, 10]}}
  age 50: {area: {box: [10, 10, 60, 13]}}
  age 60: {area: {box: [10, 13, 60, 16]}}
  age 70: {area: {box: [10, 16, 60, 19]}}
