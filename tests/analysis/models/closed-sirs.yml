format: 1
title: Waning immunity in a closed population, with standard incidence
model:
  equations:
    S: -beta*S*I/N + omega*R
    I: beta*S*I/N - gamma*I
    R: gamma*I - omega*R
  infected: [I]
  definitions: {N: S + I + R}
  disease_free: {S: N0, R: 0}
scenarios:
  table:
    parameters: {beta: 2, gamma: 0.5, omega: 0.25, N0: 1200}
