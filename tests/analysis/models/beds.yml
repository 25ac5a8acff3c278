format: 1
title: Recovery that slows as the hospital beds fill
model:
  equations:
    S: Lambda - beta*S*I - mu*S
    I: beta*S*I - (mu + g0 + (g1 - g0)*B/(B + I))*I
  infected: [I]
scenarios:
  table:
    parameters: {Lambda: 20, beta: 1, mu: 1, g0: 1, g1: 10, B: 0.5}
