format: 1
title: Reinfection of the recovered
model:
  equations:
    S: mu - beta*S*I - mu*S
    I: beta*S*I + kappa*beta*R*I - (gamma + mu)*I
    R: gamma*I - kappa*beta*R*I - mu*R
  infected: [I]
scenarios:
  table:
    parameters: {beta: 0.9, kappa: 4, gamma: 0.8, mu: 0.2}
