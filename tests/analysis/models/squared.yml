format: 1
title: Incidence that needs two contacts
model:
  equations:
    S: Lambda - beta*S*I^2 - mu*S
    I: beta*S*I^2 - gamma*I
  infected: [I]
scenarios:
  table:
    parameters: {Lambda: 5, beta: 1/4, gamma: 1, mu: 1}
