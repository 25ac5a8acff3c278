# A textbook model for the primer. The values are invented; time is in years, and the states are shares.
format: 1
title: SIR with reinfection

model:
  equations:
    S: mu - beta*S*I - mu*S
    I: beta*S*I + kappa*beta*R*I - (gamma + mu)*I
    R: gamma*I - kappa*beta*R*I - mu*R
  infected: [I]
  states: {S: never infected, I: infectious, R: recovered}
  parameters:
    beta: transmission rate
    kappa: relative susceptibility of the recovered
    gamma: recovery rate
    mu: birth and death rate

scenarios:
  prone:
    parameters: {beta: 0.9, kappa: 4, gamma: 0.8, mu: 0.2}
