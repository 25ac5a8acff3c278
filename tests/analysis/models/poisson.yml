format: 1
title: Incidence from the chance of at least one contact
model:
  equations:
    S: Lambda - c*(1 - exp(-k*I))*S - mu*S
    I: c*(1 - exp(-k*I))*S - (gamma + mu)*I
  infected: [I]
scenarios:
  table:
    parameters: {Lambda: 10, c: 0.2, k: 0.1, gamma: 0.4, mu: 0.1}
