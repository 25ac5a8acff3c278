format: 1
title: Bacteria that also multiply in the water
model:
  equations:
    S: Lambda - beta*S*B - mu*S
    I: beta*S*B - gamma*I
    B: xi*I + g*B - delta*B
  infected: [I, B]
  assume: [g < delta]
scenarios:
  table:
    parameters: {Lambda: 1, mu: 1, beta: 3, gamma: 1, xi: 1, g: 1, delta: 2}
