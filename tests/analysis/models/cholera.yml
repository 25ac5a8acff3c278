format: 1
title: A reservoir in the water
model:
  equations:
    S: mu*(H - S) - a*S*B/(K + B) - beta*S*I
    I: a*S*B/(K + B) + beta*S*I - r*I
    B: xi*I - delta*B
  infected: [I, B]
scenarios:
  table:
    parameters: {mu: 1e-4, H: 10000, a: 1, K: 1e6, beta: 1e-5, r: 0.2, xi: 10, delta: 0.33}
