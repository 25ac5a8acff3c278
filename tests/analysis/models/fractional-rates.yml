format: 1
title: Rates raised to the order, which keeps the units of a Caputo model right
model:
  equations:
    S: Lambda^q - beta^q*S*I - mu^q*S
    I: beta^q*S*I - (gamma^q + mu^q)*I
    R: gamma^q*I - mu^q*R
  infected: [I]
scenarios:
  table:
    parameters: {Lambda: 11, beta: 0.0237, gamma: 0.43, mu: 0.0000391, q: 0.987}
    initial: {S: 99, I: 1, R: 0}
