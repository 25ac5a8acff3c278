# A textbook model for the primer. The values are invented, and time is in days.
format: 1
title: SIR in a closed town

model:
  equations:
    S: -beta*S*I/N
    I: beta*S*I/N - gamma*I
    R: gamma*I
  infected: [I]
  disease_free: {S: N, R: 0} # any split between S and R is at rest, so we name the one meant
  states: {S: susceptible, I: infectious, R: recovered}
  parameters: {beta: transmission rate, gamma: recovery rate, N: size of the town}

scenarios:
  outbreak:
    parameters: {beta: 0.5, gamma: 0.2, N: 1000}
    initial: {S: 999, I: 1, R: 0}
