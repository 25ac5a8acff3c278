# A textbook model for the primer. The states are shares.
format: 1
title: Acute cases and carriers

model:
  equations:
    S: mu - beta*S*(I + theta*C) - mu*S
    I: beta*S*(I + theta*C) - (gamma + mu)*I
    C: p*gamma*I - mu*C
    R: (1 - p)*gamma*I - mu*R
  infected: [I, C]
  states: {S: susceptible, I: acutely infected, C: lifelong carriers, R: recovered}
  parameters:
    beta: transmission rate
    theta: relative infectiousness of carriers
    gamma: exit from acute infection
    p: share of acute cases that become carriers
    mu: birth and death rate

scenarios:
  example: # invented; time is in years
    parameters: {beta: 3, theta: 0.1, gamma: 4, p: 0.1, mu: 0.02}
