format: 1
title: Births that replace every death
model:
  equations:
    S: mu*N - beta*S*I/N - mu*S
    I: beta*S*I/N - (gamma + mu)*I
    R: gamma*I - mu*R
  infected: [I]
  definitions: {N: S + I + R}
  disease_free: {S: N0}
scenarios:
  table:
    parameters: {beta: 2, gamma: 0.4, mu: 0.1, N0: 1000}
