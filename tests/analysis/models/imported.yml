format: 1
title: Infected immigrants, so that there is no disease-free equilibrium
model:
  equations:
    S: (1 - p)*A - beta*S*I - mu*S
    I: p*A + beta*S*I - gamma*I
  infected: [I]
scenarios:
  table:
    parameters: {A: 4, p: 0.25, beta: 1, mu: 1, gamma: 1.5}
