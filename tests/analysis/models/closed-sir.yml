format: 1
title: Kermack and McKendrick's epidemic in a closed population
model:
  equations:
    S: -beta*S*I
    I: beta*S*I - gamma*I
    R: gamma*I
  infected: [I]
  disease_free: {S: N0, R: 0}
scenarios:
  table:
    parameters: {beta: 0.003, gamma: 1, N0: 1000}
    initial: {S: 999, I: 1, R: 0}
