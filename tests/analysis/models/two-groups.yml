format: 1
title: Two groups that mix
model:
  equations:
    x: (b11*x + b12*y)*(1 - x) - g1*x
    y: (b21*x + b22*y)*(1 - y) - g2*y
  infected: [x, y]
scenarios:
  table:
    parameters: {b11: 3, b12: 1, b21: 2, b22: 2, g1: 1, g2: 1}
