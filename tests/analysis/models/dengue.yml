format: 1
title: Hosts and vectors, each with a latent stage
model:
  equations:
    Sh: Lh - b*ph*Sh*Iv/Nh - mh*Sh
    Eh: b*ph*Sh*Iv/Nh - (nh + mh)*Eh
    Ih: nh*Eh - (g + d + mh)*Ih
    Rh: g*Ih - mh*Rh
    Sv: Lv - b*pv*Sv*Ih/Nh - mv*Sv
    Ev: b*pv*Sv*Ih/Nh - (nv + mv)*Ev
    Iv: nv*Ev - mv*Iv
  infected: [Eh, Ih, Ev, Iv]
  definitions: {Nh: Sh + Eh + Ih + Rh}
scenarios:
  table:
    parameters: {Lh: 10, Lv: 500, b: 0.5, ph: 0.75, pv: 0.75, nh: 0.2, nv: 0.1, g: 0.14, d: 0.001, mh: 0.01, mv: 0.1}
