format: 1
title: Logistic births with standard incidence, undefined at extinction
model:
  equations:
    S: r*N*(1 - N/K) - beta*S*I/N - mu*S
    I: beta*S*I/N - (mu + d)*I
  infected: [I]
  definitions: {N: S + I}
scenarios:
  table:
    parameters: {r: 2, K: 100, beta: 3, mu: 1, d: 0.5}
