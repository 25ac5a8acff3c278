format: 1
title: Incidence damped by caution
model:
  equations:
    S: Lambda - beta*exp(-m*I)*S*I - mu*S
    I: beta*exp(-m*I)*S*I - (gamma + mu)*I
    R: gamma*I - mu*R
  infected: [I]
scenarios:
  table:
    parameters: {Lambda: 10, beta: 0.02, m: 0.1, gamma: 0.4, mu: 0.1}
