format: 1
title: Vaccination, quarantine and hospitals
model:
  equations:
    S: Lambda - force*S - (nu + mu)*S + omega*R + w*V
    V: nu*S - (1 - e)*force*V - (w + mu)*V
    E: force*(S + (1 - e)*V) - (sigma + q + mu)*E
    P: sigma*E - (k + mu)*P
    A: (1 - p)*k*P - (ga + mu)*A
    I: p*k*P - (gi + h + d + mu)*I
    Q: q*E - (gq + hq + mu)*Q
    H: h*I + hq*Q - (gh + u + dh + mu)*H
    U: u*H - (gu + du + mu)*U
    R: ga*A + gi*I + gq*Q + gh*H + gu*U - (omega + mu)*R
  infected: [E, P, A, I, Q, H, U]
  definitions:
    N: S + V + E + P + A + I + Q + H + U + R
    force: beta*(I + tp*P + ta*A + th*H)/N
scenarios:
  table:
    parameters: {Lambda: 1000, mu: 0.00004, nu: 0.002, omega: 0.003, w: 0.004, e: 0.7, sigma: 0.3, q: 0.05, k: 0.5, p: 0.6, ga: 0.14,
        gi: 0.1, h: 0.02, d: 0.001, gq: 0.1, hq: 0.01, gh: 0.08, u: 0.02, dh: 0.01, gu: 0.06, du: 0.04, beta: 0.5,
        tp: 0.8, ta: 0.5, th: 0.1}
