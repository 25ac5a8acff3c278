format: 1
title: Incidence with a free exponent
model:
  equations:
    S: Lambda - beta*S*I^p - mu*S
    I: beta*S*I^p - gamma*I
  infected: [I]
scenarios:
  table:
    parameters: {Lambda: 5, beta: 1/4, gamma: 1, mu: 1, p: 2}
