format: 1
title: Staged progression
model:
  equations:
    S: Lambda - (b1*I1 + b2*I2 + b3*I3)*S/N - mu*S
    I1: (b1*I1 + b2*I2 + b3*I3)*S/N - (n1 + mu)*I1
    I2: n1*I1 - (n2 + mu)*I2
    I3: n2*I2 - (n3 + mu)*I3
  infected: [I1, I2, I3]
  definitions: {N: S + I1 + I2 + I3}
scenarios:
  table:
    parameters: {Lambda: 100, b1: 2, b2: 0.1, b3: 0.5, n1: 4, n2: 0.125, n3: 0.5, mu: 0.02}
