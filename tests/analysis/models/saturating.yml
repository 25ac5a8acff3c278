format: 1
title: Saturating incidence
model:
  equations:
    S: Lambda - beta*S*I/(1 + a*I) - mu*S
    I: beta*S*I/(1 + a*I) - (gamma + mu)*I
    R: gamma*I - mu*R
  infected: [I]
scenarios:
  table:
    parameters: {Lambda: 10, beta: 0.02, a: 0.1, gamma: 0.4, mu: 0.1}
