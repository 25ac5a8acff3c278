format: 1
title: Births into the latent class
model:
  equations:
    S: b - p*b*E - q*b*I - beta*S*I - b*S
    E: p*b*E + q*b*I + beta*S*I - (e + b)*E
    I: e*E - (gamma + b)*I
    R: gamma*I - b*R
  infected: [E, I]
scenarios:
  table:
    parameters: {b: 1, p: 0.2, q: 0.5, beta: 9, e: 3, gamma: 1}
