format: 1
title: A virus within a host, at the scales of a blood sample
model:
  equations:
    T: s - d*T - beta*T*V
    I: beta*T*V - delta*I
    V: p*I - c*V
  infected: [I, V]
scenarios:
  table:
    parameters: {s: 1e9, d: 0.01, beta: 1e-12, delta: 0.5, p: 1000, c: 20}
