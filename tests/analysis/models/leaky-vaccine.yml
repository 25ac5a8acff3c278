format: 1
title: A vaccine that protects in part
model:
  equations:
    S: -beta*S*I - phi*S + gamma*I + theta*V
    V: phi*S - sigma*beta*V*I - theta*V
    I: beta*(S + sigma*V)*I - gamma*I
  infected: [I]
  disease_free: {S: theta/(theta + phi), V: phi/(theta + phi)}
scenarios:
  table:
    parameters: {beta: 7, sigma: 0.1, phi: 0.5, theta: 0.01, gamma: 1}
