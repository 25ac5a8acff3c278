format: 1
title: Malaria, with every state infected
model:
  equations:
    x: a*y*(1 - x) - r*x
    y: b*x*(1 - y) - g*y
  infected: [x, y]
scenarios:
  table:
    parameters: {a: 0.9, b: 0.2, r: 0.1, g: 0.2}
