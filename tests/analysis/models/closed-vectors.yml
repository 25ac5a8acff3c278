format: 1
title: Hosts and vectors whose numbers are both constant
model:
  equations:
    S: -a*S*W + g*I
    I: a*S*W - g*I
    V: m*(V + W) - b*V*I - m*V
    W: b*V*I - m*W
  infected: [I, W]
  disease_free: {S: H, V: M}
scenarios:
  table:
    parameters: {a: 0.01, b: 0.01, g: 1, m: 1, H: 100, M: 400}
