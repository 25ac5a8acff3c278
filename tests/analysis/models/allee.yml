format: 1
title: A population that needs a minimum size
model:
  equations:
    S: r*S*(S/A - 1)*(1 - S/K) - beta*S*I
    I: beta*S*I - gamma*I
  infected: [I]
  assume: [A < K]
scenarios:
  table:
    parameters: {r: 1, A: 20, K: 100, beta: 0.02, gamma: 1}
