format: 1
title: Logistic growth, which makes extinction an equilibrium too
model:
  equations:
    S: r*S*(1 - S/K) - beta*S*I
    I: beta*S*I - gamma*I
  infected: [I]
scenarios:
  table:
    parameters: {r: 1, K: 100, beta: 0.04, gamma: 1}
