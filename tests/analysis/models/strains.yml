format: 1
title: Two strains that exclude each other
model:
  equations:
    S: Lambda - beta1*S*I1 - beta2*S*I2 - mu*S
    I1: beta1*S*I1 - gamma1*I1
    I2: beta2*S*I2 - gamma2*I2
  infected: [I1, I2]
scenarios:
  table:
    parameters: {Lambda: 10, mu: 1, beta1: 0.2, beta2: 1, gamma1: 1, gamma2: 2}
