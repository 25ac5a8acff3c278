format: 1
title: A second strain that takes over hosts of the first
model:
  equations:
    S: mu - beta1*S*I1 - beta2*S*I2 - mu*S
    I1: beta1*S*I1 - nu*I1*I2 - mu*I1
    I2: beta2*S*I2 + nu*I1*I2 - (mu + d)*I2
  infected: [I1, I2]
scenarios:
  table:
    parameters: {mu: 1, beta1: 8, beta2: 2, nu: 4, d: 1.5}
