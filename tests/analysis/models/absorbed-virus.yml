format: 1
title: Virus that is used up when it infects a cell
model:
  equations:
    T: s - d*T - beta*T*V
    I: beta*T*V - delta*I
    V: p*I - c*V - beta*T*V
  infected: [I, V]
scenarios:
  table:
    parameters: {s: 10, d: 1, beta: 1, delta: 1, p: 6, c: 10}
