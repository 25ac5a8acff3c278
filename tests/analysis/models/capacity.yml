format: 1
title: Treatment up to a capacity
model:
  equations:
    S: Lambda - beta*S*I - mu*S
    I: beta*S*I - mu*I - r*min(I, K)
  infected: [I]
scenarios:
  table:
    parameters: {Lambda: 10, beta: 1, r: 16, K: 0.25, mu: 1}
