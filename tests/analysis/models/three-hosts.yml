format: 1
title: A cycle through three hosts
model:
  equations:
    x: a*z*(1 - x) - p*x
    y: b*x*(1 - y) - q*y
    z: c*y*(1 - z) - r*z
  infected: [x, y, z]
scenarios:
  table:
    parameters: {a: 2, b: 4, c: 6, p: 1, q: 2, r: 3}
