format: 1
title: Two towns with travel between them
model:
  equations:
    S1: L1 - b1*S1*I1 - mu*S1 - m*S1 + m*S2
    I1: b1*S1*I1 - g*I1 - m*I1 + m*I2
    S2: L2 - b2*S2*I2 - mu*S2 - m*S2 + m*S1
    I2: b2*S2*I2 - g*I2 - m*I2 + m*I1
  infected: [I1, I2]
scenarios:
  table:
    parameters: {L1: 10, L2: 10, b1: 0.3, b2: 0.3, mu: 1, g: 1, m: 0.5}
