format: 1
title: SEIR with births and standard incidence
model:
  equations:
    S: Lambda - beta*S*I/N - mu*S
    E: beta*S*I/N - (sigma + mu)*E
    I: sigma*E - (gamma + mu)*I
    R: gamma*I - mu*R
  infected: [E, I]
  definitions: {N: S + E + I + R}
scenarios:
  table:
    parameters: {Lambda: 20, beta: 0.6, sigma: 0.2, gamma: 0.1, mu: 0.02}
    initial: {S: 990, E: 0, I: 10, R: 0}
