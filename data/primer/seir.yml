# A textbook model for the primer. The values are invented; time is in years, and the states are shares.
format: 1
title: SEIR with births and deaths

model:
  equations:
    S: mu - beta*S*I - mu*S
    E: beta*S*I - (sigma + mu)*E
    I: sigma*E - (gamma + mu)*I
    R: gamma*I - mu*R
  infected: [E, I]
  states: {S: susceptible, E: exposed, I: infectious, R: recovered}
  parameters: {beta: transmission rate, sigma: progression rate, gamma: recovery rate, mu: birth and death rate}

scenarios:
  slow-disease:
    parameters: {beta: 1.5, sigma: 2, gamma: 0.5, mu: 0.02}
    initial: {S: 0.99, E: 0, I: 0.01, R: 0}
