format: 1
title: Treatment that saturates
model:
  equations:
    S: Lambda - beta*S*I - mu*S
    I: beta*S*I - mu*I - r*I/(1 + k*I)
    R: r*I/(1 + k*I) - mu*R
  infected: [I]
scenarios:
  table:
    parameters: {Lambda: 10, beta: 1, r: 12, k: 2, mu: 1}
