format: 1
title: Three groups that mix, for which R0 is the root of a cubic
model:
  equations:
    x: (b11*x + b12*y + b13*z)*(1 - x) - g*x
    y: (b21*x + b22*y + b23*z)*(1 - y) - g*y
    z: (b31*x + b32*y + b33*z)*(1 - z) - g*z
  infected: [x, y, z]
scenarios:
  table:
    parameters: {b11: 3, b12: 1, b13: 1, b21: 2, b22: 2, b23: 1, b31: 0.5, b32: 0.5, b33: 4, g: 1}
