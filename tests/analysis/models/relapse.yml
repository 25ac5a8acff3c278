format: 1
title: Relapse after recovery
model:
  equations:
    S: mu - beta*S*I - mu*S
    I: beta*S*I - (gamma + mu)*I + delta*R
    R: gamma*I - (delta + mu)*R
  infected: [I, R]
scenarios:
  table:
    parameters: {mu: 1, beta: 6, gamma: 2, delta: 1}
