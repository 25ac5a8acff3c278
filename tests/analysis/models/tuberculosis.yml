format: 1
title: Fast and slow progression, with reinfection of the latent
model:
  equations:
    S: Lambda - beta*S*I - mu*S
    E: (1 - p)*beta*S*I - c*E*I - (k + mu)*E + r*I
    I: p*beta*S*I + c*E*I + k*E - (r + d + mu)*I
  infected: [E, I]
scenarios:
  table:
    parameters: {Lambda: 1, beta: 20, p: 0.1, c: 1, k: 0.5, r: 1, d: 0.5, mu: 1}
