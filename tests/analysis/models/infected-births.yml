format: 1
title: Infected births
model:
  equations:
    S: b - p*b*I - beta*S*I - b*S
    I: p*b*I + beta*S*I - (gamma + b)*I
    R: gamma*I - b*R
  infected: [I]
scenarios:
  table:
    parameters: {b: 1, p: 0.5, beta: 3.5, gamma: 1}
