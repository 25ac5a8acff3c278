format: 1
title: Treatment that may fail, and reinfection of the treated
model:
  equations:
    S: L - b*S*I/N - m*S
    E: b*S*I/N + c*T*I/N - (m + v + r1)*E + p*r2*I
    I: v*E - (m + r2)*I
    T: r1*E + (1 - p)*r2*I - c*T*I/N - m*T
  infected: [E, I]
  definitions: {N: S + E + I + T}
scenarios:
  table:
    parameters: {L: 10, b: 30, c: 10, m: 1, v: 1, r1: 1, r2: 1, p: 0.3}
