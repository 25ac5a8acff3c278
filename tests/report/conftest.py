import IPython.display
import pytest

import epiaudit

HOSTILE = r"<script>alert(1)</script> $\alpha$ **bold** [link](x.md) | `code` {ref}`x`"
PAPER = f"""
format: 1
title: SEIR
model:
  equations:
    S: Lambda - beta*S*I - mu*S
    E: beta*S*I - (sigma + mu)*E
    I: sigma*E - (gamma + mu)*I
    R: gamma*I - mu*R
  infected: [E, I]
  parameters: {{beta: '{HOSTILE}'}}
scenarios:
  table:
    parameters: {{Lambda: 1, beta: 0.5, sigma: 1, mu: 0.25}}
    ours: {{parameters: {{gamma: 0.25}}, initial: {{S: 4, E: 0, I: 0.1, R: 0}}}}
  partial:
    parameters: {{beta: 0.5}}
claims:
  - {{id: right, quantity: R0, formula: Lambda*beta*sigma/(mu*(sigma + mu)*(gamma + mu))}}
  - {{id: wrong, at: '=1+1', says: '{HOSTILE}', note: '{HOSTILE}', headline: true, quantity: R0, formula: -beta/mu}}
  - {{id: open, at: 1/2, quantity: R0, scenario: partial, value: 0.10}}
"""


@pytest.fixture(scope="session")
def paper(tmp_path_factory):
    """R0 is 3.2 in the scenario `table`."""
    path = tmp_path_factory.mktemp("paper") / "seir.yml"
    path.write_text(PAPER, "utf-8")
    return epiaudit.load(path)


@pytest.fixture
def hostile():
    return HOSTILE


@pytest.fixture
def outputs(monkeypatch):
    """What a notebook would be sent, with each output's metadata under "metadata"."""
    sent = []
    monkeypatch.setattr(
        IPython.display, "display", lambda data, raw, metadata=None: sent.append(data | {"metadata": metadata})
    )
    return sent
